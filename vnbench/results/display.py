"""How results show at a prompt and in a notebook."""

import html
from collections.abc import Sequence
from typing import NamedTuple

from vnbench.text import counted, percent, printable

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
            lines.append("  ".join(cells).rstrip())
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
    return printable(text)


def fine_percent(share: float) -> str:
    """Return a share as a percentage with two decimals."""
    return percent(share, places=2)


def lease(selected: Sequence[str], cost: float) -> str:
    """Return a selection in words, such as "2 stations (s1, s7), cost 2"."""
    count = counted(len(selected), "station")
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
