"""What a plan page tells of a scenario, beyond its numbers. No strategy sees it, and no digest covers it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from vnbench.model.instance import Floats


class Listing(NamedTuple):
    """A station as its list describes it. `name` and `owner` are empty where the list has none."""

    name: str = ""
    owner: str = ""
    group: str = ""


@dataclass(frozen=True)
class Group:
    """Where the stations of one `[[stations]]` table come from.

    Attributes:
        name: The group's name.
        file: Its file as the scenario spells it, or None for generated stations.
        headings: The heading of the column that gave each role, such as "id" or "cost".
        stated: Those of "cost", "capacity" and "range" that the scenario's own keys give.
        left_out: The rows of its file that are not on offer, in words such as "3 rows outside the region".
        merged_rows: How many rows were merged into the site of an earlier row.
    """

    name: str
    file: str | None
    headings: Mapping[str, str]
    stated: tuple[str, ...]
    left_out: tuple[str, ...] = ()
    merged_rows: int = 0


@dataclass(frozen=True)
class Background:
    """The names and sources behind an instance. All are empty for one that no scenario file made.

    Attributes:
        listings: By id, of every station: the forbidden ones too.
        merged_into: By the id of a row that is no station of its own, the id of its station.
        groups: In the scenario's order.
        currency: The words that follow a cost, such as "EUR a year".
        demand_sources: By provider, words such as "drawn from population.tif".
        region: Words such as "the area in district.geojson", if the scenario states a place.
        boundary: If the region is a polygon, the x and y of each of its rings, in two columns.
        link_model: Its name and options.
        warnings: Those that reading the files gave.
    """

    listings: Mapping[str, Listing] = field(default_factory=dict)
    merged_into: Mapping[str, str] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    currency: str = ""
    demand_sources: Mapping[str, str] = field(default_factory=dict)
    region: str = ""
    boundary: tuple[Floats, ...] = ()
    link_model: str = ""
    warnings: tuple[str, ...] = ()

    def listing(self, station_id: str) -> Listing:
        """Return what is known of a station."""
        return self.listings.get(station_id, Listing())
