"""The stations of one `[[stations]]` table, before the groups are joined."""

from dataclasses import dataclass, field

from vnbench.model import Floats, Selection
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.schema import StationGroup


@dataclass
class StationSet:
    """The stations of one group. Generated ones have no table, and none of the attributes after it.

    Attributes:
        name: The group's name.
        config: The group's keys.
        x: Each station's position on the frame's plane, or NaN.
        y: Likewise.
        values: The array of each of `STATION_COLUMNS`, and of each column that the link model asks for.
            NaN is for the link model to fill in.
        channels: Each station's channel, or "" if it is not given.
        required: Which stations must be leased.
        forbidden: Which may not be.
        table: The file that they were read from.
        ids: Each station's id.
        rows: Each station's row in the table.
        station_of_row: For each row of the table, the station that it is or was merged into.
        aliases: For the id of each row that is kept, the id of the station into which it was merged.
        prefix: What was put before the file's ids, to tell them from those of another list.
    """

    name: str
    config: StationGroup
    x: Floats
    y: Floats
    values: dict[str, Floats]
    channels: list[str]
    required: Selection
    forbidden: Selection
    table: Table | None = None
    ids: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    station_of_row: list[int] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    prefix: str = ""

    def ids_in_file(self) -> list[str]:
        """Read the id of every row of its file, even of those that were left out, as the file has it."""
        if self.table is None:
            return []
        rows = self.table.sheet.rows()
        if "id" not in self.table:
            return [str(ordinal) for ordinal, _ in enumerate(rows, 1)]
        return [cells[self.table.roles["id"]].strip() for _, cells in rows]
