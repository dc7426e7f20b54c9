"""What the reader of each map format gives: features, which become a table with a column of geometries."""

import json
from collections.abc import Iterator, Sequence

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.formats.sheet import Row, Sheet
from vnbench.scenario.readers.parsing.numbers import unambiguous_text


def feature_sheet(where: str, properties: Sequence[dict[str, object]], geometries: Sequence[str]) -> Sheet:
    """Make a table of features in degrees. Each geometry is spelled as `geometry_text` describes."""
    if not properties:
        raise InputError(f"{where}: it holds no features. Export it again, with some selected.")
    names = list(dict.fromkeys(name for values in properties for name in values))
    limits.COLUMNS.check(len(names), where)

    def rows() -> Iterator[Row]:
        for number, (values, geometry) in enumerate(zip(properties, geometries, strict=True), 1):
            yield number, [*(cell_text(values.get(name)) for name in names), geometry]

    headings = [*map(cell_text, names), "geometry"]
    return Sheet(where, headings, rows, row_word="feature", roles={"position": len(names)}, in_degrees=True)


def cell_text(value: object) -> str:
    """Spell a property's value as a table's cell."""
    if value is None:
        return ""
    if isinstance(value, float):
        return unambiguous_text(value)
    text = value if isinstance(value, str) else json.dumps(value)
    return text.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair
