"""Finds, by their headings, the columns over which a latitude or a longitude is spread.

Registers often have one each for degrees, minutes, seconds and hemisphere, such as LAT_DEG and LAT_MIN.
"""

import re
from collections.abc import Sequence

from vnbench.scenario.readers.parsing.words import Vocabulary, words_of

ROLES = [f"{axis}_{part}" for axis in ("lat", "lon") for part in ("minutes", "seconds", "hemisphere")]

_AXES = {
    "lat": Vocabulary("lat latitud* breite breitengrad ns"),
    "lon": Vocabulary("lon long lng longitud* länge laenge längengrad ew we"),
}
_PARTS = {
    "hemisphere": Vocabulary("hem hemi hemis* ns ew we dir direction richtung h ref cardinal"),
    "seconds": Vocabulary("s ss sec secs second* sc sek sekunde* seg segundo*"),
    "minutes": Vocabulary("m mm min mins minut* mn"),
    "degrees": Vocabulary("d deg degs degre* dg grad grado* gradi graus °"),
}
_JOINED = re.compile(r"(?i)^(lat|long?)(?=(?:[dmsh]|deg|min|sec|dir|hem|ns|ew)$)")
_MARKS = str.maketrans({"'": " min ", "′": " min ", '"': " sec ", "″": " sec "})


def find_angle_parts(headings: Sequence[str]) -> dict[str, int]:
    """Return the columns of each angle that is spread, by role: "lat", "lat_minutes" and so on.

    "lat_degrees" stands for degrees that go unused, as the file also has the whole latitude.
    """
    found: dict[str, int] = {}
    axis = part = None
    for column, heading in enumerate(headings):
        axis, part = _axis_and_part(heading, axis, part)
        if axis:
            found.setdefault(f"{axis}_{part}" if part else axis, column)
    parts: dict[str, int] = {}
    for axis in _AXES:
        own = {role: column for role, column in found.items() if role.startswith(axis)}
        if axis not in own and f"{axis}_degrees" in own:
            own[axis] = own.pop(f"{axis}_degrees")
        if f"{axis}_minutes" not in own:
            own.pop(f"{axis}_seconds", None)  # alone, `Lat S` is a latitude south
        if axis in own and own.keys() & ROLES:
            parts |= own
    return parts


def _axis_and_part(
    heading: str, last_axis: str | None, last_part: str | None
) -> tuple[str | None, str | None]:
    """Read a heading. One that names only a part, such as `Min`, belongs to the column before it."""
    words = words_of(_JOINED.sub(r"\1 ", heading).replace("''", '"').translate(_MARKS))
    if words[-2:] in (["n", "s"], ["e", "w"]) and "(" not in heading:
        words[-2:] = ["".join(words[-2:])]
    axis = next((name for name, known in _AXES.items() if any(word in known for word in words)), None)
    part = next((name for name, known in _PARTS.items() if any(word in known for word in words)), None)
    if axis and (part or len(words) == 1):
        return axis, part
    # After a whole angle, a bare `Direction` is more likely an antenna's.
    may_follow = part != "hemisphere" or last_part in ("minutes", "seconds")
    if part and len(words) == 1 and may_follow:
        return last_axis, part
    return None, None
