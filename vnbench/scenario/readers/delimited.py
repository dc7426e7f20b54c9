"""Reads delimited text: CSV, with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.data_file import DataFile
from vnbench.scenario.readers.header import (
    PREVIEW_ROWS,
    Header,
    HeaderScore,
    find_header,
    is_opencellid,
    no_header_error,
    tidy_headings,
)
from vnbench.scenario.readers.sheet import Row, Sheet
from vnbench.scenario.readers.text_file import TextFile

_SEPARATORS = ",;\t|"

# A record's first line, last line and cells. A quoted cell may run over several lines.
_Record = tuple[int, int, list[str]]


class _Layout(NamedTuple):
    separator: str
    header: Header


def read_delimited(file: DataFile, score: HeaderScore) -> Sheet:
    """Find the file's encoding, separator and header. Its rows are read later, as they are needed."""
    text = TextFile.inspect(file.path, file.where, limits.TEXT_BYTES, file.config.encoding)
    separator, header = _find_layout(text, score)
    if header.end and not is_opencellid(header.headings):
        header = _reread_header(text, separator, header.end, score)
    limits.COLUMNS.check(len(header.headings), file.where)
    remarks = []
    if not header.end:
        remarks.append("it has no header, and is read as an OpenCelliD export")
    if text.guessed:
        remarks.append(
            f"it is not UTF-8, and is read as {text.encoding}; if names look wrong, set `encoding`"
        )
    return Sheet(
        file.where,
        header.headings,
        rows=partial(_read_rows, text, separator, header),
        separator=separator,
        remarks=tuple(remarks),
        pick_rows=partial(_pick_rows, text, separator),
    )


def _find_layout(text: TextFile, score: HeaderScore) -> _Layout:
    """Choose the separator that gives the best header, and on a tie the most columns."""
    with text.open() as file:
        lines = [line.lstrip("\ufeff")[:100_000] for line in itertools.islice(file, PREVIEW_ROWS)]
    previews = {separator: [_split(line, separator) for line in lines] for separator in _SEPARATORS}
    # Titles have spaces too, so spaces are tried only if nothing else gives two known headings.
    if max(map(score, itertools.chain(*previews.values())), default=0) < 2:
        previews[" "] = [[] if set(line) & set(_SEPARATORS) else _split(line, " ") for line in lines]
    layouts = [_Layout(separator, find_header(preview, score)) for separator, preview in previews.items()]
    best = max(layouts, key=lambda layout: (layout.header.score, len(layout.header.headings)))
    if not best.header.score:
        raise no_header_error(text.where, [line.strip() for line in lines if line.strip()])
    return best


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line.strip("\n")], delimiter=separator, skipinitialspace=True), [])


def _reread_header(text: TextFile, separator: str, line: int, score: HeaderScore) -> Header:
    """Read the header at this line again as a whole record, since a quoted heading may span lines."""
    spanning = next(
        (first, last, cells) for first, last, cells in _records(text, separator, 0) if last >= line
    )
    starting = next(_records(text, separator, line - 1))
    headers = []
    for _, last, cells in (spanning, starting):
        headings = tidy_headings(cells)
        headers.append(Header(score(headings), last, headings))
    return max(headers, key=lambda header: header.score)


def _records(text: TextFile, separator: str, skip: int) -> Iterator[_Record]:
    """Yield the records after the first `skip` lines."""
    with text.open() as file:
        reader = csv.reader(itertools.islice(file, skip, None), delimiter=separator, skipinitialspace=True)
        last = skip
        try:
            for cells in reader:
                first, last = last + 1, skip + reader.line_num
                yield first, last, cells
        except csv.Error as error:
            raise InputError(f"{text.where}, row {last + 1}: {error}. Look for an unclosed quote.") from None


def _read_rows(text: TextFile, separator: str, header: Header) -> Iterator[Row]:
    """Yield the rows below the header, padded to its width, without comments and blank rows."""
    headings, width = header.headings, len(header.headings)
    for first, last, cells in _records(text, separator, header.end):
        if last > first and _has_rows_in_a_cell(cells, separator, width):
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
        # Each test below starts with one cell, which settles nearly every row quickly.
        if not cells[0].strip() and not "".join(cells).strip(" \t\xa0\x1a"):
            continue
        if cells[width - 1] == headings[-1] and tidy_headings(cells) == headings:
            continue  # files that were joined end to end repeat their header
        yield first, cells


def _has_rows_in_a_cell(cells: list[str], separator: str, width: int) -> bool:
    return any("\n" in cell and cell.count(separator) >= max(width - 1, 2) for cell in cells)


def _pick_rows(text: TextFile, separator: str, numbers: set[int]) -> Iterator[Row]:
    """Parse only the records that start on these lines."""
    with text.open() as file:
        lines_read = 0
        for number in sorted(numbers):
            lines = itertools.islice(file, number - 1 - lines_read, None)
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            yield number, next(reader)
            lines_read = number - 1 + reader.line_num
