"""Reads which stations a plan file lists: `leased.csv`, as it is after a spreadsheet has edited it."""

import logging
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

from vnbench.errors import InputError, list_some
from vnbench.model import Floats, Scenario
from vnbench.model.constraints import unknown_station
from vnbench.scenario.readers.formats.sheet import Row
from vnbench.scenario.readers.parsing.cells import fold, is_total, parse_flag, unguarded
from vnbench.scenario.readers.parsing.headings import STATIONS
from vnbench.scenario.readers.parsing.numbers import readings
from vnbench.scenario.readers.parsing.words import normalise
from vnbench.scenario.readers.plans.altered_ids import AlteredIds, may_be_lost_id, rounds_to
from vnbench.scenario.readers.plans.plan_table import FIGURES, POSITIONS, read_plan_table
from vnbench.scenario.schema import STATION_COLUMNS
from vnbench.text import counted

log = logging.getLogger("vnbench")

_CHOICE_HEADINGS = ("lease", "leased", "keep", "selected", "include")


def read_plan_file(path: Path, where: str, scenario: Scenario, values: Mapping[str, Floats]) -> list[str]:
    """Return the ids of the stations that a table lists, or raise InputError.

    `values` has every station's position, cost, capacity and range, under the headings of a plan.
    """
    plan = _PlanFile(path, where, scenario, values)
    first_rows: dict[str, int] = {}
    found = []
    for number, cells in plan.chosen_rows():
        name = plan.station_of(number, cells)
        if name in first_rows:
            raise InputError(
                f"{plan.where}, row {number}: station '{name}' is in row {first_rows[name]} too. Delete one."
            )
        first_rows[name] = number
        found.append((number, name, cells))
    plan.warn_of_rows_outside()
    plan.warn_of_edited_values(found)
    return list(first_rows)


class _PlanFile:
    """A plan's rows, with the scenario that they are looked up in."""

    def __init__(self, path: Path, where: str, scenario: Scenario, values: Mapping[str, Floats]) -> None:
        self.scenario, self.groups, self.values = scenario, scenario._background.groups, values
        ids = scenario.stations.id.tolist()
        self.index, self.altered = {name: at for at, name in enumerate(ids)}, AlteredIds(ids)
        own_headings = dict.fromkeys(heading for row in scenario.station_rows for heading in row)
        self.own_headings = {normalise(heading): heading for heading in own_headings}
        own = [normalise(group.headings["id"]) for group in self.groups if "id" in group.headings]
        # The plan's own column starts with plan_ if the user's list has another `id`.
        prefixed = [name for name in ("planplanid", "planid") if name not in self.own_headings]
        usual = [*prefixed, "id", *own, *STATIONS["id"]]
        self.where, self.headings, self.rows, self.first_rows = read_plan_table(path, where, usual)
        self.names = [normalise(heading) for heading in self.headings]
        self.id_column = next(self.names.index(name) for name in usual if name in self.names)
        self.own_id_columns = [
            at for at, name in enumerate(self.names) if name in own and at != self.id_column
        ]

    def chosen_rows(self) -> list[Row]:
        """Return the rows of stations, without totals and those that an added column says no to."""
        rows = [row for at, row in enumerate(self.rows) if not self._is_total(at)]
        for column, name in enumerate(self.names):
            if name in self.own_headings or name.removeprefix("plan") in FIGURES or column == self.id_column:
                continue
            flags = [parse_flag(cells[column]) for _, cells in rows]
            if name in _CHOICE_HEADINGS and None in flags:
                number, cells = rows[flags.index(None)]
                raise InputError(
                    f"{self._place(number, column)}: '{cells[column]}' is neither yes nor no. Write one of "
                    "them, or rename the column."
                )
            if not any(cells[column] for _, cells in rows) or None in flags or all(flags):
                continue
            heading = self.headings[column] or column + 1
            if name in _CHOICE_HEADINGS:
                left_out = counted(flags.count(False), "row")
                log.warning("%s: left out %s without a yes in '%s'.", self.where, left_out, heading)
                rows = [row for row, flag in zip(rows, flags, strict=True) if flag]
            else:
                log.warning(
                    "%s: the column '%s' is not read, and every row is leased. To leave a station out, "
                    "delete its row, or write yes and no in a column 'lease'.",
                    *(self.where, heading),
                )
        return rows

    def station_of(self, number: int, cells: list[str]) -> str:
        """Return the id of a row's station. A row that was pasted from the site list has only that list's."""
        column = next((at for at in (self.id_column, *self.own_id_columns) if cells[at]), self.id_column)
        cell, place = cells[column], self._place(number, column)
        if not cell:
            raise InputError(f"{place}: the cell is empty. Write a station's id there, or delete the row.")
        candidates = self.altered.candidates(cell)
        if not candidates and may_be_lost_id(cell):
            candidates = self._stations_at_position(cells)
        if not candidates:
            raise InputError(f"{place}: {unknown_station(cell, self.scenario)}")
        name = candidates[0] if len(candidates) == 1 else self._best_fit(candidates, cell, cells, place)
        if name != unguarded(cell):
            log.info("%s: '%s' is read as station '%s'.", place, cell, name)
        for other in self.own_id_columns:
            rival = cells[other]
            if rival in self.index and rival != name and not self._agrees(name, other, rival):
                log.warning(
                    "%s: '%s' is read, and not the '%s' in '%s'.", place, cell, rival, self.headings[other]
                )
        return name

    def warn_of_rows_outside(self) -> None:
        """Warn of stations above the header, where sorting a whole sheet puts some."""
        column = self.id_column
        outside = {cells[column] for cells in self.first_rows if len(cells) > column}
        outside -= {self.headings[column], *(" ".join(cells[column].split()) for _, cells in self.rows)}
        if missed := sorted(cell for cell in outside if cell and self.altered.candidates(cell)):
            log.warning(
                f"{self.where}: what stands above the header, or on another sheet, is not read: "
                f"{list_some(missed)} To lease them, move their rows below the header."
            )

    def warn_of_edited_values(self, found: Sequence[tuple[int, str, list[str]]]) -> None:
        """Warn of the cells, such as costs, that no longer say what the scenario does."""
        used = {
            normalise(heading)
            for group in self.groups
            for role, heading in group.headings.items()
            if role not in ("id", "name", "owner")
        }
        inputs = (*POSITIONS, *STATION_COLUMNS)
        columns = [
            at for at, name in enumerate(self.names) if name in used or name.removeprefix("plan") in inputs
        ]
        edited = [
            (number, column, cells[column])
            for number, station, cells in found
            for column in columns
            if cells[column] and not self._agrees(station, column, cells[column])
        ]
        if edited:
            number, column, cell = edited[0]
            headings = ", ".join(dict.fromkeys(f"'{self.headings[at]}'" for _, at, _ in edited))
            log.warning(
                f"{self._place(number, column)}: '{cell}' is not the scenario's value, which is the one used "
                f"({counted(len(edited), 'such cell')} in {headings}). To change it, edit the scenario or "
                "its site list."
            )

    def _best_fit(self, candidates: list[str], cell: str, cells: list[str], place: str) -> str:
        """Choose the station that the row's other cells describe, or on a tie the one with this very id."""
        others = [at for at, other in enumerate(cells) if other and at != self.id_column]
        fits = {name: sum(self._agrees(name, at, cells[at]) for at in others) for name in candidates}
        best = [name for name, fit in fits.items() if fit == max(fits.values())]
        if len(best) == 1:
            return best[0]
        doubt = f"{place}: '{cell}' could be station '{best[0]}' or '{best[1]}'"
        if cell not in best:
            raise InputError(f"{doubt}. Format the column as text, and write the id again.")
        log.warning("%s, if a spreadsheet has changed it. It is read as written.", doubt)
        return cell

    def _stations_at_position(self, cells: list[str]) -> list[str]:
        columns = [at for at, name in enumerate(self.names) if name.removeprefix("plan") in POSITIONS]
        if not columns:
            return []
        return [name for name in self.index if all(self._agrees(name, at, cells[at]) for at in columns)]

    def _agrees(self, station: str, column: int, cell: str) -> bool:
        """Say whether a cell is what a plan has for this station, but for the way that it is written."""
        at, name = self.index[station], self.names[column]
        expected = []
        if name in self.own_headings:
            own = self.scenario.station_rows[at].get(self.own_headings[name], "")
            if fold(unguarded(own)) == fold(unguarded(cell)):
                return True
            expected += readings(own, with_unit=True)
        values = self.values.get(name.removeprefix("plan"))
        if values is not None and np.isfinite(values[at]):
            expected.append(Decimal(f"{values[at]:.12g}"))
        return any(map(partial(_is_shown_as, cell), expected))

    def _is_total(self, row: int) -> bool:
        """Say whether a row is called a total, or has no id and only the sums of the cells above it."""
        cells = self.rows[row][1]
        if self.altered.candidates(cells[self.id_column]):
            return False
        filled = [column for column, cell in enumerate(cells) if cell]
        if is_total(cells[filled[0]]):
            return True
        above = [other for _, other in self.rows[:row]]
        return not cells[self.id_column] and all(
            _is_sum(cells[at], [each[at] for each in above]) for at in filled
        )

    def _place(self, number: int, column: int) -> str:
        return f"{self.where}, row {number}, column '{self.headings[column]}'"


def _is_shown_as(cell: str, value: Decimal) -> bool:
    return any(rounds_to(value, shown) for shown in readings(cell, with_unit=True))


def _is_sum(cell: str, above: list[str]) -> bool:
    numbers = [readings(each, with_unit=True) for each in above if each]
    if not numbers or not all(numbers):
        return False
    return any(_is_shown_as(cell, sum((each[mark] for each in numbers), Decimal())) for mark in (0, -1))
