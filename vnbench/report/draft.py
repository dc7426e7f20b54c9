"""The files of a report while it is being written."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from vnbench.report.tables import Table, counted
from vnbench.text import markdown

MOST_ROWS = 30
# A link to one of these, in a report, is the proof that the file is the report's own.
_OWN_FILE = re.compile(r"(?<!\\)\]\(((?:figures|tables)/[a-z-]+(?:-\d+)?\.(?:png|csv|tex|md))\)")


@dataclass
class Section:
    """`findings` go to the top of the report. All of it is markdown."""

    title: str = ""
    findings: list[str] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)


class Draft:
    """Files are named by their kind and a number, never by anything that a user wrote."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._kinds: Counter[tuple[str, str]] = Counter()
        for name in ("figures", "tables"):
            (folder / name).mkdir()

    def figure(self, kind: str, caption: str, draw: Callable[[Path], bool]) -> str:
        """`draw` says whether there was anything to show."""
        name = self._name("figures", kind) + ".png"
        if not draw(self.folder / name):
            self._kinds["figures", kind] -= 1
            return ""
        return f"![{markdown(kind.replace('-', ' '))}]({name})\n\n{_italic(caption)}".rstrip()

    def table(self, kind: str, table: Table, caption: str) -> str:
        """Shows the first rows, and files them all."""
        hidden = len(table.rows) - MOST_ROWS
        more = f" {counted(hidden, 'more row is', 'more rows are')} in the files." if hidden > 0 else ""
        shown = replace(table, rows=table.rows[:MOST_ROWS]).markdown()
        return f"{shown}\n\n{_italic(caption + more)}{self.files(kind, [table])}"

    def files(self, kind: str, tables: Sequence[Table], titles: Sequence[str] = ()) -> str:
        """Writes tables as one CSV and one LaTeX file, and gives the links. `titles` are LaTeX."""
        name = self._name("tables", kind)
        self.write(f"{name}.csv", Table([row for table in tables for row in table.rows], ()).csv())
        heads = [rf"\par\bigskip\noindent {title}\par" + "\n" for title in titles] or [""] * len(tables)
        self.write(f"{name}.tex", "".join(head + t.latex() for head, t in zip(heads, tables, strict=True)))
        return f"[CSV]({name}.csv) · [LaTeX]({name}.tex)"

    def page(self, kind: str, text: str) -> str:
        name = self._name("tables", kind) + ".md"
        self.write(name, text)
        return name

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8", errors="replace", newline="")

    def publish(self, text: str, target: Path) -> None:
        """Moves the files beside `target`, and removes those that only the report before it used."""
        earlier = target.read_text(encoding="utf-8", errors="replace") if target.exists() else ""
        names = set(_OWN_FILE.findall(text))
        self.write(target.name, text)
        for name in names:
            (target.parent / name).parent.mkdir(exist_ok=True)
            (self.folder / name).replace(target.parent / name)
        for name in set(_OWN_FILE.findall(earlier)) - names:
            (target.parent / name).unlink(missing_ok=True)
        (self.folder / target.name).replace(target)

    def _name(self, folder: str, kind: str) -> str:
        self._kinds[folder, kind] += 1
        number = self._kinds[folder, kind]
        return f"{folder}/{kind}" + (f"-{number}" if number > 1 else "")


def _italic(caption: str) -> str:
    return f"*{markdown(caption)}* " if caption else ""
