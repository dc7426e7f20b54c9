"""Parses one angle that is written with a hemisphere, or in degrees, minutes and seconds."""

import re

from vnbench.scenario.readers.parsing.cells import narrow
from vnbench.scenario.readers.parsing.words import normalise

# "O" is missing on purpose: it is east in German and Dutch, and west in French and Spanish.
_NAMES = {
    "N": "n north nord norte noord 北 北緯 北纬",
    "S": "s south sud sur sul zuid 南 南緯 南纬",
    "E": "e east est este leste ost oost 東 東経 东经",
    "W": "w west ouest oeste ovest 西 西経 西经",
}
HEMISPHERES = {name: letter for letter, names in _NAMES.items() for name in names.split()}

_PART = r"\d+(?:[.,]\d+)?"
_SIDE = r"[^\W\d_º度分秒]+"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE}|[-+])?\s*(?P<degrees>{_PART})\s*(?:[°º˚:*度]|deg|d|(?P<between>[NSEW])(?=\s*\d))?"
    rf"(?:[\s_-]*(?<!\d)(?P<minutes>{_PART})\s*(?:['′’‘´`:分]|min|m)?"
    rf"(?:[\s_-]*(?<!\d)(?P<seconds>{_PART})\s*(?:[\"″”“秒]|['′’´]{{2}}|sec|(?P<s>s))?)?)?"
    rf"\s*(?P<after>{_SIDE})?"
)
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d)\.(\d\d(?:[.,]\d+)?)(?![\d.])")
_PACKED = re.compile(r"(?P<whole>\d{4,7})(?P<fraction>[.,]\d+)?")


def hemisphere_of(text: str) -> str | None:
    """Return N, S, E or W for a hemisphere's letter or name, and None for any other text."""
    return HEMISPHERES.get(normalise(text))


def to_decimal_degrees(cell: str, hemispheres: str) -> str:
    """Rewrite a cell such as 48°51'30"N, 0-07-39.5W or 513026N as a signed number. Leave others as they are.

    `hemispheres` is "NS" or "EW".
    """
    match = _ANGLE.fullmatch(_DOTTED.sub(r"\1 \2 \3", narrow(cell))) if len(cell) < 40 else None
    if not match:
        return cell
    sides = [side for side in match.group("before", "between", "after") if side]
    if match["s"] and not sides and "m" not in cell:
        sides = ["S"]  # no letter marks the minutes, so this one does not mark the seconds
    sign = "".join(sides) if sides in ([], ["-"], ["+"]) else None
    side = hemisphere_of(sides[0]) if len(sides) == 1 else None
    if sign is None and not (side and side in hemispheres):
        return cell
    parts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    if len(parts) == 1:
        if not side:
            return cell  # a plain number
        parts = _unpack(parts[0], hemispheres)
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in [*parts, "0", "0"][:3])
    if max(minutes, seconds) >= 60:
        return cell
    angle = degrees + minutes / 60 + seconds / 3600
    return repr(-angle if sign == "-" or side == hemispheres[1] else angle)


def parse_angle_pair(cell: str) -> tuple[float, float] | None:
    """Return the longitude and latitude in a cell such as 51°30'26"N 0°07'39"W, in either order."""
    text = narrow(cell).strip("()[] ") if len(cell) < 80 else ""
    for gap in re.finditer(r"\s*[,;/]\s*|\s+|(?<=[NSEW])(?=\d)", text):
        halves = text[: gap.start()], text[gap.end() :]
        if not all(map(names_a_hemisphere, halves)):
            continue
        for lon, lat in (halves, halves[::-1]):
            east, north = to_decimal_degrees(lon, "EW"), to_decimal_degrees(lat, "NS")
            if east != lon and north != lat:
                return float(east), float(north)
    return None


def names_a_hemisphere(cell: str) -> bool:
    """Say whether a cell has a hemisphere of its own."""
    return any(hemisphere_of(word) for word in re.findall(_SIDE, cell))


def _unpack(number: str, hemispheres: str) -> list[str]:
    """Split DDMM or DDMMSS, with a third D for a longitude. A number of fewer digits is in degrees."""
    match = _PACKED.fullmatch(number)
    if not match:
        return [number]
    whole, fraction = match["whole"], match["fraction"] or ""
    if len(whole) <= (4 if hemispheres == "NS" else 5):
        return [whole[:-2], whole[-2:] + fraction]
    return [whole[:-4], whole[-4:-2], whole[-2:] + fraction]
