"""A table with a header, from delimited text, a workbook or GeoJSON."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.dtypes import StringDType

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.text_file import TextFile

Row = tuple[int, list[str]]  # with its number as an editor shows it
Recognise = Callable[[Sequence[str]], int]  # how many cells of a row look like wanted headings

_PREVIEW = 50
_OPENCELLID = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
_RADIOS = {"GSM", "UMTS", "CDMA", "LTE", "NR", "NBIOT"}


@dataclass(frozen=True)
class Sheet:
    """`rows` reads the body anew at each call, so that a long file is never held whole.

    `separator` is None where numbers are stored as numbers. `roles` names columns whose meaning the format
    fixes, and `crs` is the file's own.
    """

    where: str
    headings: list[str]
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    row_word: str = "row"
    roles: dict[str, int] = field(default_factory=dict)
    crs: str | None = None
    remarks: tuple[str, ...] = ()
    pick: Callable[[set[int]], Iterator[Row]] | None = None  # a quicker way to a few rows, by number

    def columns(self, wanted: Iterable[int]) -> tuple[np.ndarray, dict[int, np.ndarray]]:
        """Each row's number, and the trimmed cells of some columns."""
        numbers = [np.zeros(0, np.int64)]
        parts: dict[int, list[np.ndarray]] = {column: [np.zeros(0, StringDType())] for column in wanted}
        rows = self.rows()
        while chunk := list(itertools.islice(rows, 500)):
            numbers.append(np.array([number for number, _ in chunk]))
            for column, arrays in parts.items():
                arrays.append(np.array([cells[column].strip() for _, cells in chunk], StringDType()))
        return np.concatenate(numbers), {column: np.concatenate(parts.pop(column)) for column in list(parts)}

    def records(self, numbers: Iterable[int]) -> dict[int, dict[str, str]]:
        """Whole rows by number. Columns with no heading are dropped, and repeated headings told apart."""
        names: dict[str, int] = {}
        for column, heading in enumerate(self.headings):
            if heading and column not in self.roles.values():
                names[f"{heading} ({column + 1})" if heading in names else heading] = column
        wanted = set(numbers)
        return {
            number: {name: "".join(cells[column : column + 1]).strip() for name, column in names.items()}
            for number, cells in (self.pick(wanted) if self.pick else self.rows())
            if number in wanted
        }


def read_delimited(path: Path, where: str, encoding: str | None, recognise: Recognise) -> Sheet:
    text = TextFile.inspect(path, where, limits.TEXT_BYTES, encoding)
    with text.open() as file:
        lines = [line.lstrip("\ufeff")[:100_000] for line in itertools.islice(file, _PREVIEW)]
    previews = {separator: [_split(line, separator) for line in lines] for separator in ",;\t|"}
    if max(map(recognise, itertools.chain(*previews.values())), default=0) < 2:
        previews[" "] = [[] if set(line) & set(",;\t|") else _split(line, " ") for line in lines]
    found = {separator: find_header(preview, recognise) for separator, preview in previews.items()}
    separator = max(found, key=lambda mark: (found[mark][0], len(found[mark][2])))
    score, start, _ = found[separator]
    if not score:
        raise no_header(where, [line.strip() for line in lines if line.strip()][:1])
    headings = found[separator][2]
    if start and not is_opencellid(headings):
        # A quoted heading may run over several lines, so the header is read again as a record.
        start, headings = _whole_header(text, separator, start, recognise)
    limits.COLUMNS.check(len(headings), where)
    remarks: tuple[str, ...] = () if start else ("it has no header, and is read as an OpenCelliD export",)
    if text.guessed:
        remarks += (f"it is not UTF-8, and is read as {text.encoding}; if names look wrong, set `encoding`",)
    rows, pick = partial(_body, text, separator, start, headings), partial(_pick, text, separator)
    return Sheet(where, headings, rows, separator, remarks=remarks, pick=pick)


def find_header(preview: Sequence[list[str]], recognise: Recognise) -> tuple[int, int, list[str]]:
    """How sure it is, the number of rows up to and including the header, and the headings."""
    best: tuple[int, int, list[str]] = (0, 0, [])
    for number, cells in enumerate(preview, 1):
        headings = tidy_headings(cells)
        if not best[0] and len(headings) == 14 and headings[0].upper() in _RADIOS and headings[1].isdigit():
            return 14, number - 1, _OPENCELLID.split(",")
        if (score := recognise(headings)) > best[0]:
            best = (score, number, headings)
    return best


def tidy_headings(cells: Sequence[str]) -> list[str]:
    headings = [" ".join(cell.lstrip("\ufeff").split()) for cell in cells]
    while headings and not headings[-1]:
        headings.pop()
    return ["" if re.fullmatch(r"Unnamed: \d+", heading) else heading for heading in headings]


def is_opencellid(headings: Sequence[str]) -> bool:
    return [heading.lower() for heading in headings[:5]] == _OPENCELLID.split(",")[:5]


def no_header(where: str, first: Sequence[str]) -> InputError:
    if not first:
        return InputError(f"{where}: the file is empty. Give a table with a header and at least one row.")
    return InputError(
        f"{where}: found no header with known columns; the file begins {first[0][:100]!r}. Add a header, "
        'or name its columns beside `file`, as in columns = { lon = "LONG_WGS", lat = "LAT_WGS" }.'
    )


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line.strip("\n")], delimiter=separator, skipinitialspace=True), [])


def _records(text: TextFile, separator: str, skip: int) -> Iterator[tuple[int, int, list[str]]]:
    """The first line, the last line and the cells of each record."""
    with text.open() as file:
        reader = csv.reader(itertools.islice(file, skip, None), delimiter=separator, skipinitialspace=True)
        last = skip
        try:
            for cells in reader:
                first, last = last + 1, skip + reader.line_num
                yield first, last, cells
        except csv.Error as error:
            raise InputError(f"{text.where}, row {last + 1}: {error}. Look for an unclosed quote.") from None


def _pick(text: TextFile, separator: str, numbers: set[int]) -> Iterator[Row]:
    """Only the records that start on these lines are parsed."""
    with text.open() as file:
        passed = 0
        for number in sorted(numbers):
            lines = itertools.islice(file, number - 1 - passed, None)
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            yield number, next(reader)
            passed = number - 1 + reader.line_num


def _whole_header(text: TextFile, separator: str, line: int, recognise: Recognise) -> tuple[int, list[str]]:
    spanning = next(record for record in _records(text, separator, 0) if record[1] >= line)
    starting = next(_records(text, separator, line - 1))
    _, last, cells = max(spanning, starting, key=lambda record: recognise(tidy_headings(record[2])))
    return last, tidy_headings(cells)


def _body(text: TextFile, separator: str, start: int, headings: list[str]) -> Iterator[Row]:
    width = len(headings)
    for first, last, cells in _records(text, separator, start):
        if last > first and any(
            cell.count(separator) >= max(width - 1, 2) and "\n" in cell for cell in cells
        ):
            raise InputError(f"{text.where}, row {first}: a quote opens and takes in later rows. Close it.")
        if len(cells) != width:
            if cells and cells[0].startswith("# "):
                continue
            if any(cell.strip() for cell in cells[width:]):
                raise InputError(
                    f"{text.where}, row {first}: it has {len(cells)} cells, and the header has {width}. Put "
                    f"quotes around any cell that holds '{separator}', and give every column a heading."
                )
            cells += [""] * (width - len(cells))
        # Files that were joined end to end repeat their header.
        if (cells[0].strip() or "".join(cells).strip(" \t\xa0\x1a")) and (
            cells[width - 1] != headings[-1] or tidy_headings(cells) != headings
        ):
            yield first, cells
