"""The table in an xlsx workbook."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from vnbench.errors import InputError, suggest
from vnbench.scenario import limits
from vnbench.scenario.readers.numbers import stored_number
from vnbench.scenario.readers.sheet import Recognise, Sheet, find_header, no_header
from vnbench.scenario.readers.text_file import geo_extra

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")


def read_workbook(path: Path, where: str, name: str | None, recognise: Recognise) -> Sheet:
    _check_size(path, where)
    sheets = _load(path, where, name)
    headers = {title: find_header(rows[:50], recognise) for title, rows in sheets.items()}
    most = max((score for score, _, _ in headers.values()), default=0)
    if not most:
        raise no_header(where, [", ".join(row) for rows in sheets.values() for row in rows[:50] if any(row)])
    title, *rivals = [title for title, (score, _, _) in headers.items() if score >= min(most, 3)]
    if rivals:
        raise InputError(
            f"{where}: the sheets '{title}' and '{rivals[0]}' could both be meant. "
            f'Name one beside `file`, as in sheet = "{title}".'
        )
    _, start, headings = headers[title]
    body = [row for row in enumerate(sheets[title], 1) if row[0] > start and "".join(row[1]).strip()]
    return Sheet(f"{where}, sheet '{title}'", headings, lambda: iter(body))


def _load(path: Path, where: str, name: str | None) -> dict[str, list[list[str]]]:
    calamine = geo_extra("python_calamine", where)
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        if name is not None and name not in book.sheet_names:
            raise InputError(f"{where}: there is no sheet '{name}'. {suggest(name, book.sheet_names)}")
        return {
            title: [list(map(_text, row)) for row in book.get_sheet_by_name(title).to_python(False)]
            for title in ([name] if name else book.sheet_names)
        }
    except calamine.CalamineError as error:
        raise InputError(f"{where}: cannot read this workbook: {error}. Save it again, as xlsx.") from None


def _text(cell: Any) -> str:
    return stored_number(cell) if isinstance(cell, float) else str(cell)


def _check_size(path: Path, where: str) -> None:
    """The reader fills the whole rectangle around a sheet's cells, so that is measured first."""
    try:
        with zipfile.ZipFile(path) as archive:
            limits.WHOLE_BYTES.check(sum(member.file_size for member in archive.infolist()), where)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{where}: this is a zip archive, and no xlsx workbook. Unpack it first.")
            area = 0
            for member in archive.infolist():
                with archive.open(member) as file:
                    area += _area(file.read(member.file_size + 1))
            limits.SHEET_CELLS.check(area, where)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{where}: cannot read this workbook: {error}. Save it again, as xlsx.") from None


def _area(xml: bytes) -> int:
    letters, rows = set(), 0
    for cell in _CELL.finditer(xml):
        letters.add(cell[1][:9].upper())
        rows = max(rows, int(cell[2][:18]))
    widths = (sum((code - 64) * 26**place for place, code in enumerate(name[::-1])) for name in letters)
    return rows * max(widths, default=0)
