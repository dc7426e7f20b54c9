"""Decides which column has which role, from the headings.

A role is what a column means, such as "cost" or "lon". Roles are also the keys of a scenario's `columns`.
"""

import re
from collections.abc import Collection, Mapping, Sequence

from vnbench.errors import InputError, suggest
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.readers.parsing import angle_parts
from vnbench.scenario.readers.parsing.cells import narrow
from vnbench.scenario.readers.parsing.sexagesimal import hemisphere_of
from vnbench.scenario.readers.parsing.words import normalise, words_of
from vnbench.scenario.schema import STATION_COLUMNS
from vnbench.units import LENGTH, RATE, Dimension

# The usual headings of each role, as `normalise` spells them. An earlier one wins.
Roles = Mapping[str, Sequence[str]]


def _roles(**synonyms: str) -> Roles:
    return {role: names.split() for role, names in synonyms.items()}


POSITIONS = _roles(
    x="x easting eastings east xcoord xcoordinate coordx posx xpos pointx",
    y="y northing northings north ycoord ycoordinate coordy posy ypos pointy",
    lon="lon longitude lng long sitelon sitelng sitelong sitelongitude longitud longitudine",
    lat="lat latitude sitelat sitelatitude latitud latitudine",
    latlon="latlon latlng latlong latitudelongitude geopoint2d geopoint",
    lonlat="lonlat lnglat longlat longitudelatitude xy",
    position="position geometry geom thegeom wkt geoshape coordinates coords coordonnees location gps",
)
_PLACE = {**POSITIONS, **dict.fromkeys(angle_parts.ROLES, ())}
# The roles in each kind of table.
STATIONS = {
    **_roles(
        id="id stationid siteid station site sitecode codesite bsid towerid cellid identifier featureid "
        "name sitename stationname"
    ),
    **{name: column.headings for name, column in STATION_COLUMNS.items()},
    **_roles(required="", forbidden="", name="", owner=""),
    **_PLACE,
}
_SAMPLE = "sample sampleid scenario scenarioid draw"
POINTS = {**_roles(sample=_SAMPLE, demand="demand traffic rate load"), **_PLACE}
LINKED_POINTS = {**_roles(point="point pointid user userid id name"), **POINTS}
LINKS = _roles(
    sample=_SAMPLE,
    point="point pointid user userid destination destinationid origin originid",
    station="station stationid site siteid bs bsid cell cellid",
    quality="quality linkquality u",
    snr_db="snrdb snr",
)
FIELD = {
    **_roles(demand="demand traffic rate load population pop value weight users count", polygon=""),
    **_PLACE,
}
BOUNDARY = {**_roles(polygon="", name="name id"), "position": POSITIONS["position"]}

_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_.,/-]+(?:in[\s_])?|(?<=[a-z])(?=[A-Z]))([A-Za-z%°€$£]+(?:/s)?)")
_OTHER_UNITS = {"%", "pct", "percent", "°", "deg", "degrees", "dd", "eur", "usd", "gbp", "€", "$", "£"}


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as `Range (km)` or `capacity_mbps` into its normalised name and its unit."""
    heading = narrow(heading[:200])
    if match := _BRACKETED.fullmatch(heading):
        return normalise(match[1]), match[2]
    if match := _SUFFIXED.fullmatch(heading):
        unit = match[2].lower()
        if unit in LENGTH.units or unit in RATE.units or unit in _OTHER_UNITS:
            return normalise(match[1]), match[2]
        is_angle = normalise(match[1]) in (*POSITIONS["lat"], *POSITIONS["lon"])
        if is_angle and hemisphere_of(unit):
            return normalise(match[1]), ""
    return normalise(heading), ""


def unit_in(heading: str, dimension: Dimension) -> str:
    """Return the one unit of a dimension that stands anywhere in a heading, as in `Mbps down`, or ""."""
    words = re.findall(r"[A-Za-z]+(?:/s\b)?(?![\d²])", narrow(heading[:200]))
    units = {word for word in words if word.lower() in dimension.units} or {
        word for word in words_of(heading) if word in dimension.units
    }
    return units.pop() if len(units) == 1 and not re.search(r"m[2²]", heading) else ""


def station_roles(in_use: Collection[str]) -> Roles:
    """Return `STATIONS`, with the radio columns and the channel. Only those in use are found by heading."""
    optional = {"channel": ["channel"]}
    for role, column in RADIO_COLUMNS.items():
        units = ["", *column.dimension.units]
        optional[role] = [name + normalise(unit) for name in column.headings for unit in units]
    return {**STATIONS, **{role: names if role in in_use else [] for role, names in optional.items()}}


def radio_unit(heading: str, names: Sequence[str], dimension: Dimension) -> str:
    """Return the unit in a heading such as `Power (W)`, `TX_W` or, if "power" is among `names`, `powerw`.

    `name_and_unit` does not know these units, or it would take `site_w` for an id in every scenario.
    """
    if unit := name_and_unit(heading)[1]:
        return unit
    for unit in filter(str.isalpha, dimension.units):
        if normalise(heading) in [name + unit for name in names]:
            return unit
    match = _SUFFIXED.fullmatch(heading[:200])
    return match[2] if match and match[2].lower() in dimension.units else ""


def count_known(headings: Sequence[str], roles: Roles, named: Collection[str]) -> int:
    """Count the headings that are usual for a role, or that the user names."""
    known = {name for synonyms in roles.values() for name in synonyms} | set(map(normalise, named))
    present = {normalise(heading) for heading in headings}
    present |= {name_and_unit(heading)[0] for heading in headings}
    if "lat" in roles:
        present |= angle_parts.find_angle_parts(headings).keys()
    return len(present & known)


def find_column(headings: Sequence[str], wanted: str | int, where: str) -> int:
    """Find the column that a user names: by its exact heading, its normalised one, or its number from 1."""
    if isinstance(wanted, str):
        if found := _columns_headed(headings, wanted):
            return _only_column(found, headings, where)
        if not (wanted.isdecimal() and len(wanted) < 4):  # TOML makes text of a key, as in where = { 2 = 1 }
            raise InputError(
                f"{where}: there is no column '{wanted}'. {suggest(wanted, filter(None, headings))}"
            )
    if not 1 <= int(wanted) <= len(headings):
        raise InputError(f"{where}: there is no column {wanted}. Give a number from 1 to {len(headings)}.")
    return int(wanted) - 1


def has_column(headings: Sequence[str], wanted: str | int) -> bool:
    """Say whether any column has this heading or number."""
    if isinstance(wanted, int):
        return wanted <= len(headings)
    return bool(_columns_headed(headings, wanted))


def assign_roles(
    headings: Sequence[str], roles: Roles, named: Mapping[str, str | int], ignored: set[int], where: str
) -> dict[str, int]:
    """Return the column of each role that has one. `named` gives a role's column, or False for none."""
    for role in named:
        if role not in roles:
            raise InputError(f"{where}: `columns` has the unknown key '{role}'. {suggest(role, roles)}")
    columns = {role: find_column(headings, name, where) for role, name in named.items() if name is not False}
    taken = ignored | set(columns.values())
    if "lat" in roles:
        visible = ["" if column in ignored else heading for column, heading in enumerate(headings)]
        parts = angle_parts.find_angle_parts(visible)
        columns |= {
            role: column
            for role, column in parts.items()
            if role in roles and role not in named and column not in taken
        }
        taken |= set(parts.values())
    free = {column: name_and_unit(name)[0] for column, name in enumerate(headings) if column not in taken}
    for role, synonyms in roles.items():
        if role in named or role in columns:
            continue
        for synonym in synonyms:
            if found := [column for column, name in free.items() if name == synonym]:
                columns[role] = _only_column(found, headings, where)
                break
    return columns


def _columns_headed(headings: Sequence[str], wanted: str) -> list[int]:
    for spell in (_single_spaced, normalise):
        if found := [column for column, name in enumerate(headings) if name and spell(name) == spell(wanted)]:
            return found
    return []


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


def _only_column(found: list[int], headings: Sequence[str], where: str) -> int:
    if len(found) > 1:
        first, second = (f"{column + 1} ('{headings[column]}')" for column in found[:2])
        raise InputError(
            f"{where}: columns {first} and {second} could both be meant. Rename one, or use `columns`."
        )
    return found[0]
