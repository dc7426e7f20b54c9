"""A report while it is being written: its sections, and the files that they link to."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from vnbench.report.tables import Table
from vnbench.text import counted, latex, markdown

MOST_ROWS = 30
# A link to one of these, in a report, is the proof that the file is the report's own.
_OWN_FILE = re.compile(r"(?<!\\)\]\(((?:figures|tables)/[a-z-]+(?:-\d+)?\.(?:png|csv|tex|md))\)")


@dataclass
class Section:
    """A part of a report, in markdown.

    `findings` go to the list at the top of the report, and `blocks` under the section's title. Empty ones are
    left out, and so is the title of a section without blocks.
    """

    title: str = ""
    findings: list[str] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)


class ReportFiles:
    """Writes a report's figures and tables to a scratch folder, and gives the markdown that links to them.

    Files are named by a `kind`, of small letters and hyphens, and a number: never by what a user wrote.
    Captions and titles are plain text, and are escaped here.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._kinds: Counter[tuple[str, str]] = Counter()
        for name in ("figures", "tables"):
            (folder / name).mkdir()

    def figure(self, kind: str, caption: str, draw: Callable[[Path], bool]) -> str:
        """Call `draw` with a path, and return the image with its caption. Empty if `draw` returns False."""
        name = self._next_name("figures", kind) + ".png"
        if not draw(self.folder / name):
            self._kinds["figures", kind] -= 1
            return ""
        return f"![{markdown(kind.replace('-', ' '))}]({name})\n\n{_italic(caption)}".rstrip()

    def table(self, kind: str, table: Table, caption: str) -> str:
        """Write a table's files, and return its first rows with the caption and the links."""
        hidden = len(table.rows) - MOST_ROWS
        if hidden > 0:
            caption += f" {counted(hidden, 'more row is', 'more rows are')} in the files."
        shown = replace(table, rows=table.rows[:MOST_ROWS]).markdown()
        return f"{shown}\n\n{_italic(caption)}{self.table_links(kind, [table])}"

    def table_links(self, kind: str, tables: Sequence[Table], titles: Sequence[str] = ()) -> str:
        """Write tables as one CSV and one LaTeX file, and return the links alone."""
        name = self._next_name("tables", kind)
        rows = [row for table in tables for row in table.rows]
        self._write(f"{name}.csv", Table(rows, ()).csv())
        parts = [table.latex() for table in tables]
        for place, title in enumerate(titles):
            parts[place] = rf"\par\bigskip\noindent {latex(title)}\par" + "\n" + parts[place]
        self._write(f"{name}.tex", "".join(parts))
        return f"[CSV]({name}.csv) · [LaTeX]({name}.tex)"

    def page(self, kind: str, text: str) -> str:
        """Write a further page of markdown, and return its path from the report."""
        name = self._next_name("tables", kind) + ".md"
        self._write(name, text)
        return name

    def publish(self, text: str, target: Path) -> None:
        """Move the files beside `target`, and remove those that only the report before it used."""
        earlier = target.read_text(encoding="utf-8", errors="replace") if target.exists() else ""
        names = set(_OWN_FILE.findall(text))
        self._write(target.name, text)
        for name in names:
            (target.parent / name).parent.mkdir(exist_ok=True)
            (self.folder / name).replace(target.parent / name)
        for name in set(_OWN_FILE.findall(earlier)) - names:
            (target.parent / name).unlink(missing_ok=True)
        (self.folder / target.name).replace(target)

    def _write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8", errors="replace", newline="")

    def _next_name(self, folder: str, kind: str) -> str:
        self._kinds[folder, kind] += 1
        number = self._kinds[folder, kind]
        return f"{folder}/{kind}" if number == 1 else f"{folder}/{kind}-{number}"


def _italic(caption: str) -> str:
    return f"*{markdown(caption)}* " if caption else ""
