"""One table, written three ways: markdown to read, LaTeX to publish, and CSV with all the digits."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from vnbench.analysis.statistics import SampleStats, half_width
from vnbench.report.wording import significant
from vnbench.text import csv_cell, latex, markdown, one_line

Row = Mapping[str, Any]
Format = Callable[[float], str]
_NONE = "–"


class Column(NamedTuple):
    """A heading, and a function that gives a row's cell, or None for an empty one. `left` aligns it left."""

    heading: str
    show: Callable[[Row], str | None]
    left: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of raw values, and the columns to show them in.

    The CSV file has every key of the rows. The other formats have the columns that hold anything.
    """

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
        """Return the lines of the table as right-aligned plain text."""
        _, lines = self._cells(one_line)
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        return ["  ".join(map(str.rjust, cells, widths)) for cells in lines]

    def csv(self) -> str:
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        file = io.StringIO()
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, keys))
        writer.writerows([_csv_value(row.get(key)) for key in keys] for row in self.rows)
        return file.getvalue()

    def _cells(self, escape: Callable[[str], str]) -> tuple[list[Column], list[list[str]]]:
        """Return the columns that hold anything, and their escaped lines, starting with the headings."""
        shown = [(column, [column.show(row) for row in self.rows]) for column in self.columns]
        kept = [(column, cells) for column, cells in shown if any(cells)]
        texts = [[escape(cell or _NONE) for cell in (column.heading, *cells)] for column, cells in kept]
        return [column for column, _ in kept], [list(line) for line in zip(*texts, strict=True)]


def with_interval(key: str, figures: SampleStats | None) -> dict[str, float | None]:
    """Return a row's entries for a mean and the half-width of its interval."""
    width = half_width(figures)
    if width is not None:
        width = float(f"{width:.4g}")
    return {key: figures.mean if figures else None, f"{key}_ci": width}


def words(key: str, heading: str | None = None) -> Column:
    """Return a column of text. Here and below, the heading defaults to the key."""
    return Column(heading or key.replace("_", " "), lambda row: row.get(key), left=True)


def count(key: str, heading: str | None = None) -> Column:
    """Return a column of whole numbers."""
    return _numeric(key, heading, "{:,.0f}".format, str)


def number(key: str, heading: str | None = None, digits: int = 4) -> Column:
    """Return a column of numbers, rounded to significant digits."""
    return _numeric(key, heading, lambda mean: significant(mean, digits), lambda width: significant(width, 2))


def percent(key: str, heading: str) -> Column:
    """Return a column of shares, shown as percentages."""
    return _numeric(key, heading, _percentage, _percentage)


def formatted(key: str, heading: str, show: Format) -> Column:
    """Return a column of numbers with a format of their own."""
    return Column(heading, lambda row: None if row[key] is None else show(row[key]))


def _numeric(key: str, heading: str | None, mean: Format, width: Format) -> Column:
    """Return a column that adds a row's range (`KEY_low`, `KEY_high`) or interval (`KEY_ci`), if any."""

    def show(row: Row) -> str | None:
        if row.get(key) is None:
            return None
        text = mean(row[key])
        low, high = mean(row.get(f"{key}_low", 0)), mean(row.get(f"{key}_high", 0))
        if low != high:
            return f"{text} ({low}–{high})"
        interval = row.get(f"{key}_ci") or 0
        return f"{text} ±{width(interval)}" if interval > 1e-12 else text

    return Column(heading or key.replace("_", " "), show)


def _percentage(share: float) -> str:
    return f"{100 * share:z,.2f}"


def _csv_value(value: object) -> object:
    if isinstance(value, float):
        return f"{value:z.8g}"
    return csv_cell(value) if isinstance(value, str) else value
