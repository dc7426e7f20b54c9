"""Decides which column has which role, from the headings.

A role is what a column means, such as "cost" or "lon". Roles are also the keys of a scenario's `columns`.
"""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

from vnbench.errors import InputError, suggest
from vnbench.scenario.radio_keys import RADIO_COLUMNS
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
# The roles in each kind of table.
STATIONS = {
    **_roles(
        id="id stationid siteid station site sitecode codesite bsid towerid cellid identifier featureid "
        "name sitename stationname"
    ),
    **{name: column.headings for name, column in STATION_COLUMNS.items()},
    **POSITIONS,
}
_SAMPLE = "sample sampleid scenario scenarioid draw"
POINTS = {**_roles(sample=_SAMPLE, demand="demand traffic rate load"), **POSITIONS}
LINKED_POINTS = {**_roles(point="point pointid user userid id"), **POINTS}
LINKS = _roles(
    sample=_SAMPLE,
    point="point pointid user userid",
    station="station stationid site siteid bs bsid cell cellid",
    quality="quality linkquality u",
    snr_db="snrdb snr",
)
FIELD = {
    **_roles(demand="demand traffic rate load population pop value weight users count", polygon=""),
    **POSITIONS,
}
BOUNDARY = {**_roles(polygon="", name="name id"), "position": POSITIONS["position"]}

_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_.,/-]+(?:in[\s_])?|(?<=[a-z])(?=[A-Z]))([A-Za-z%°€$£]+(?:/s)?)")
_OTHER_UNITS = {"%", "pct", "percent", "°", "deg", "degrees", "dd", "eur", "usd", "gbp", "€", "$", "£"}


def normalise(text: str) -> str:
    """Spell text without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as `Range (km)` or `capacity_mbps` into its normalised name and its unit."""
    heading = heading[:200]
    if match := _BRACKETED.fullmatch(heading):
        return normalise(match[1]), match[2]
    if match := _SUFFIXED.fullmatch(heading):
        unit = match[2].lower()
        if unit in LENGTH.units or unit in RATE.units or unit in _OTHER_UNITS:
            return normalise(match[1]), match[2]
    return normalise(heading), ""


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


def count_known(headings: Sequence[str], roles: Roles, named: Mapping[str, str | bool]) -> int:
    """Count the headings that are usual for a role, or that the user names."""
    known = {name for synonyms in roles.values() for name in synonyms}
    known |= {normalise(heading) for heading in named.values() if isinstance(heading, str)}
    present = {normalise(heading) for heading in headings}
    present |= {name_and_unit(heading)[0] for heading in headings}
    return len(present & known)


def find_column(headings: Sequence[str], wanted: str, where: str) -> int:
    """Find the column that a user names: by its exact heading, or else by its normalised one."""
    for spell in (_single_spaced, normalise):
        found = [column for column, name in enumerate(headings) if name and spell(name) == spell(wanted)]
        if found:
            return _only_column(found, headings, where)
    raise InputError(f"{where}: there is no column '{wanted}'. {suggest(wanted, filter(None, headings))}")


def assign_roles(
    headings: Sequence[str], roles: Roles, named: Mapping[str, str | bool], where: str
) -> dict[str, int]:
    """Return the column of each role that has one. `named` gives a role's heading, or False for none."""
    for role in named:
        if role not in roles:
            raise InputError(f"{where}: `columns` has the unknown key '{role}'. {suggest(role, roles)}")
    columns = {
        role: find_column(headings, name, where) for role, name in named.items() if isinstance(name, str)
    }
    free = {
        column: name_and_unit(heading)[0]
        for column, heading in enumerate(headings)
        if column not in columns.values()
    }
    for role, synonyms in roles.items():
        if role in named:
            continue
        for synonym in synonyms:
            if found := [column for column, name in free.items() if name == synonym]:
                columns[role] = _only_column(found, headings, where)
                break
    return columns


def resembles(heading: str, role: str) -> bool:
    """Say whether a heading contains a role's name, or nearly spells it."""
    name = name_and_unit(heading)[0]
    return role in name or difflib.SequenceMatcher(None, name, role).ratio() > 0.8


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


def _only_column(found: list[int], headings: Sequence[str], where: str) -> int:
    if len(found) > 1:
        first, second = (f"{column + 1} ('{headings[column]}')" for column in found[:2])
        raise InputError(
            f"{where}: columns {first} and {second} could both be meant. Rename one, or use `columns`."
        )
    return found[0]
