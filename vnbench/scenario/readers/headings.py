"""Which column is which."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

from vnbench.errors import InputError, suggest
from vnbench.units import LENGTH, RATE

# The usual headings of each role, as `plain` spells them. An earlier one wins.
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
STATIONS = {
    **_roles(
        id="id stationid siteid station site sitecode codesite bsid towerid cellid identifier featureid "
        "name sitename stationname",
        cost="cost price leasecost lease rent",
        capacity="capacity throughput",
        range="range radius reach coverageradius",
    ),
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
)
FIELD = {**_roles(demand="demand traffic rate load population pop value weight users count"), **POSITIONS}

_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_.,/-]+(?:in[\s_])?|(?<=[a-z])(?=[A-Z]))([A-Za-z%°€$£]+(?:/s)?)")
_OTHER_UNITS = {"%", "pct", "percent", "°", "deg", "degrees", "dd", "eur", "usd", "gbp", "€", "$", "£"}


def plain(text: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def name_and_unit(heading: str) -> tuple[str, str]:
    """As in `Range (km)` and `capacity_mbps`."""
    heading = heading[:200]
    if match := _BRACKETED.fullmatch(heading):
        return plain(match[1]), match[2]
    if match := _SUFFIXED.fullmatch(heading):
        unit = match[2].lower()
        if unit in LENGTH.units or unit in RATE.units or unit in _OTHER_UNITS:
            return plain(match[1]), match[2]
    return plain(heading), ""


def count_known(headings: Sequence[str], roles: Roles, named: Mapping[str, str | bool]) -> int:
    known = {name for synonyms in roles.values() for name in synonyms}
    known |= {plain(heading) for heading in named.values() if isinstance(heading, str)}
    return len({name for heading in headings for name in (plain(heading), name_and_unit(heading)[0])} & known)


def find_column(headings: Sequence[str], wanted: str, where: str) -> int:
    """The column that a user names, in any case."""
    for same in (lambda text: " ".join(text.split()), plain):
        found = [
            column for column, heading in enumerate(headings) if heading and same(heading) == same(wanted)
        ]
        if found:
            return _only(found, headings, where)
    raise InputError(f"{where}: there is no column '{wanted}'. {suggest(wanted, filter(None, headings))}")


def assign(
    headings: Sequence[str], roles: Roles, named: Mapping[str, str | bool], where: str
) -> dict[str, int]:
    """The column of each role that has one. `named` gives a role's heading, or False for none."""
    for role in named:
        if role not in roles:
            raise InputError(f"{where}: `columns` has the unknown key '{role}'. {suggest(role, roles)}")
    columns = {
        role: find_column(headings, name, where) for role, name in named.items() if isinstance(name, str)
    }
    free = {c: name_and_unit(heading)[0] for c, heading in enumerate(headings) if c not in columns.values()}
    for role, synonyms in roles.items():
        for synonym in synonyms if role not in named else ():
            if found := [column for column, name in free.items() if name == synonym]:
                columns[role] = _only(found, headings, where)
                break
    return columns


def resembles(heading: str, role: str) -> bool:
    name = name_and_unit(heading)[0]
    return role in name or difflib.SequenceMatcher(None, name, role).ratio() > 0.8


def _only(found: list[int], headings: Sequence[str], where: str) -> int:
    if len(found) > 1:
        first, second = (f"{column + 1} ('{headings[column]}')" for column in found[:2])
        raise InputError(
            f"{where}: columns {first} and {second} could both be meant. Rename one, or use `columns`."
        )
    return found[0]
