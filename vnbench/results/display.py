"""How results show at a prompt and in a notebook."""

import html
from collections.abc import Sequence
from typing import NamedTuple

_MOST_STATIONS_SHOWN = 12
_LONGEST_LINE = 300


class Summary(NamedTuple):
    """A titled table with notes below it. All of it is plain text, and the first row has the headings."""

    title: str
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        """Return it in aligned columns."""
        rows = [[plain(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [plain(self.title)]
        for name, *figures in rows:
            cells = [name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]
            lines.append("  ".join(cells))
        return "\n".join([*lines, *map(plain, self.notes)])

    def html(self) -> str:
        """Return it as HTML, in which no text can act as markup."""
        parts = [f"<p><strong>{_escaped(self.title)}</strong></p>"]
        if self.rows:
            head = _html_row(self.rows[0], "th")
            body = "".join(_html_row(row, "td") for row in self.rows[1:])
            parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
        parts += [f"<p>{_escaped(note)}</p>" for note in self.notes]
        # These classes keep MathJax from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def plain(text: str) -> str:
    """Return text as one line of bounded length, without control characters."""
    if len(text) > _LONGEST_LINE:
        text = text[:_LONGEST_LINE] + "…"
    return "".join(character if character.isprintable() else " " for character in text)


def percent(share: float, places: int = 2) -> str:
    """Return a share as a percentage. One that is short of 1 is never rounded up to 100%."""
    if abs(share - 1) < 1e-9:
        return "100%"
    figure = 100 * share
    if share < 1:
        figure = min(figure, 100 - 10**-places)
    return f"{figure:.{places}f}%"


def lease(selected: Sequence[str], cost: float) -> str:
    """Return a selection in words, such as "2 stations (s1, s7), cost 2"."""
    count = "1 station" if len(selected) == 1 else f"{len(selected):,} stations"
    names = list(selected[:_MOST_STATIONS_SHOWN])
    if len(selected) > len(names):
        names.append("…")
    if names:
        count += f" ({plain(', '.join(names))})"
    return f"{count}, cost {cost:.10g}"


def _html_row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{_escaped(cell)}</{tag}>" for cell in cells) + "</tr>"


def _escaped(text: str) -> str:
    return html.escape(plain(text))
