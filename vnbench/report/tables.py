"""One table, written three ways: markdown to read, LaTeX to publish, and CSV with all the digits."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from vnbench.analysis.standings import Spread
from vnbench.analysis.statistics import half_width
from vnbench.text import csv_cell, latex, markdown, one_line

Row = Mapping[str, Any]
Format = Callable[[float], str]
_NONE = "–"


class Column(NamedTuple):
    heading: str
    show: Callable[[Row], str | None]
    left: bool = False


@dataclass(frozen=True)
class Table:
    """The CSV file has every key of the rows. The other two have the columns that hold anything."""

    rows: Sequence[Row]
    columns: Sequence[Column]

    def markdown(self) -> str:
        columns, lines = self._cells(markdown)
        lines.insert(1, ["---" if column.left else "--:" for column in columns])
        return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)

    def latex(self) -> str:
        columns, lines = self._cells(latex)
        head, *body = (" & ".join(cells) + r" \\" for cells in lines)
        opening = r"\begin{tabular}{" + "".join("l" if column.left else "r" for column in columns) + "}"
        return "\n".join([opening, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])

    def plain(self) -> list[str]:
        _, lines = self._cells(one_line)
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        return ["  ".join(map(str.rjust, cells, widths)) for cells in lines]

    def csv(self) -> str:
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        file = io.StringIO()
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, keys))
        writer.writerows([_datum(row.get(key)) for key in keys] for row in self.rows)
        return file.getvalue()

    def _cells(self, escape: Callable[[str], str]) -> tuple[list[Column], list[list[str]]]:
        shown = [(column, [column.show(row) for row in self.rows]) for column in self.columns]
        kept = [(column, cells) for column, cells in shown if any(cells)]
        texts = [[escape(cell or _NONE) for cell in (column.heading, *cells)] for column, cells in kept]
        return [column for column, _ in kept], [list(line) for line in zip(*texts, strict=True)]


def spread(key: str, figures: Spread | None) -> dict[str, float | None]:
    """A row's entries for a mean and the half-width of its interval."""
    width = half_width(figures)
    return {key: figures.mean if figures else None, f"{key}_ci": width and float(f"{width:.4g}")}


def words(key: str, heading: str | None = None) -> Column:
    return Column(heading or key.replace("_", " "), lambda row: row.get(key), left=True)


def count(key: str, heading: str | None = None) -> Column:
    return _numeric(key, heading, "{:,.0f}".format, str)


def number(key: str, heading: str | None = None, digits: int = 4) -> Column:
    return _numeric(key, heading, lambda mean: figure(mean, digits), lambda width: figure(width, 2))


def percent(key: str, heading: str) -> Column:
    return _numeric(key, heading, _points, _points)


def figure(value: float, digits: int = 4) -> str:
    """Significant digits, without an exponent at everyday sizes."""
    if not math.isfinite(value) or (value and not 1e-4 <= abs(value) < 1e10):
        return f"{value:.2g}"
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:z,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def share(value: float) -> str:
    return figure(round(100 * value, 6), 3) + "%"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else figure(p, 2 if not 0.045 < p < 0.055 else 3)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{number:,} {name}" for name, number in counts.items())


def listed(names: Iterable[str], most: int = 5, joint: str = "and") -> str:
    """Users' names, as a phrase of markdown."""
    *others, last = [markdown(name) for name in names]
    if len(others) >= most:
        others, last = others[: most - 1], f"{len(others) - most + 2:,} more"
    return f"{', '.join(others)} {joint} {last}" if others else last


def _numeric(key: str, heading: str | None, mean: Format, width: Format) -> Column:
    """Beside a figure goes its range or its interval, if the row has one."""

    def show(row: Row) -> str | None:
        if row.get(key) is None:
            return None
        low, high = (mean(row.get(f"{key}_{end}", 0)) for end in ("low", "high"))
        if low != high:
            return f"{mean(row[key])} ({low}–{high})"
        interval = row.get(f"{key}_ci") or 0
        return mean(row[key]) + (f" ±{width(interval)}" if interval > 1e-12 else "")

    return Column(heading or key.replace("_", " "), show)


def _points(share: float) -> str:
    return f"{100 * share:z,.2f}"


def _datum(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:z.8g}"
    return csv_cell(value) if isinstance(value, str) else value
