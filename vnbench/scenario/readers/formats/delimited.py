"""Reads delimited text: CSV, with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.files.text_file import TextFile
from vnbench.scenario.readers.formats.header import (
    PREVIEW_ROWS,
    Header,
    HeaderScore,
    find_header,
    find_optional_header,
    header_remarks,
    is_opencellid,
    no_header_error,
    tidy_headings,
)
from vnbench.scenario.readers.formats.sheet import ROWS_AT_ONCE, Batch, Row, Sheet, in_batches
from vnbench.scenario.readers.parsing.bad_rows import BadRowsError

_SEPARATORS = ",;\t|"

# A record's first line, last line and cells. A quoted cell may run over several lines.
_Record = tuple[int, int, list[str]]


class _Layout(NamedTuple):
    separator: str
    header: Header


class _Records(NamedTuple):
    """Some consecutive records, and the numbers of all their lines."""

    lines: range
    records: list[list[str]]

    def is_plain(self, headings: list[str]) -> bool:
        """Say whether each line is surely a whole row of data. This is much faster than testing each."""
        return (
            len(self.lines) == len(self.records)
            and set(map(len, self.records)) == {len(headings)}
            and all(map(str.strip, map(itemgetter(0), self.records)))
            and headings[-1] not in map(itemgetter(-1), self.records)
        )

    def with_lines(self) -> Iterator[_Record]:
        has_long_records = len(self.lines) > len(self.records)
        first = self.lines.start
        for cells in self.records:
            last = min(first + _count_lines(cells) - 1, self.lines[-1]) if has_long_records else first
            yield first, last, cells
            first = last + 1


def read_delimited(file: DataFile, score: HeaderScore) -> Sheet:
    """Find the file's encoding, separator and header. Its rows are read later, as they are needed."""
    text = TextFile.inspect(file.path, file.where, limits.TEXT_BYTES, file.config.encoding)
    numbers = file.config.column_numbers
    separator, header = _find_layout(text, score, numbers)
    if header.end and header.is_in_file and not is_opencellid(header.headings):
        header = _reread_header(text, separator, header.end, score)
    limits.COLUMNS.check(len(header.headings), file.where)
    remarks, warnings = header_remarks(header, numbers), []
    if not header.end and is_opencellid(header.headings):
        remarks.append("it has no header, and is read as an OpenCelliD export")
    if text.guessed:
        guess = f"it is not UTF-8, so its encoding is guessed to be {text.encoding}"
        if word := text.find_doubtful_word():
            warnings.append(
                f'{guess}, which gives {word!r}. If that is right, add encoding = "{text.encoding}" beside '
                '`file`; if not, one such as encoding = "cp1250" (Central Europe) or "cp1251" (Cyrillic)'
            )
        else:
            remarks.append(f"{guess}; if names look wrong, set `encoding`")
    malformed: dict[int, str] = {}
    batches = partial(
        _read_batches, text, separator, header, malformed if file.config.skip_bad_rows else None
    )
    return Sheet(
        file.where,
        header.headings,
        rows=lambda: (row for batch in batches() for row in zip(*batch, strict=True)),
        batches=batches,
        separator=separator,
        remarks=tuple(remarks),
        warnings=tuple(warnings),
        pick_rows=partial(_pick_rows, text, separator),
        has_header=header.is_in_file,
        malformed=malformed,
    )


def _find_layout(text: TextFile, score: HeaderScore, numbers: Sequence[int]) -> _Layout:
    """Find the separator and the header. `numbers` are those that `columns` has, if it has no headings."""
    with text.open() as file:
        lines = [line.lstrip("\ufeff")[:100_000] for line in itertools.islice(file, PREVIEW_ROWS)]
    best = _layout_by_numbers(lines, score, numbers) if numbers else _layout_by_headings(lines, score)
    if not best.header.score:
        raise no_header_error(text.where, [line.strip() for line in lines if line.strip()], numbers)
    return best


def _layout_by_headings(lines: list[str], score: HeaderScore) -> _Layout:
    """Choose the separator that gives the best header, and on a tie the most columns."""
    previews = {separator: [_split(line, separator) for line in lines] for separator in _SEPARATORS}
    # Titles have spaces too, so spaces are tried only if nothing else gives two known headings.
    if max(map(score, itertools.chain(*previews.values())), default=0) < 2:
        previews[" "] = [[] if set(line) & set(_SEPARATORS) else _split(line, " ") for line in lines]
    layouts = [_Layout(separator, find_header(preview, score)) for separator, preview in previews.items()]
    return max(layouts, key=lambda layout: (layout.header.score, len(layout.header.headings)))


def _layout_by_numbers(lines: list[str], score: HeaderScore, numbers: Sequence[int]) -> _Layout:
    """Choose the first separator that splits most lines. Commas come late, as they may be decimal marks."""
    lines = ["" if line.startswith(("# ", "sep=")) else line.rstrip(" \n") for line in lines]
    for separator in "\t;|, ":
        preview = [_split(line, separator) for line in lines]
        wide_enough = sum(len(cells) >= max(*numbers, 2) for cells in preview)
        if 2 * wide_enough >= max(sum(map(bool, lines)), 1):
            return _Layout(separator, find_optional_header(preview, score, numbers))
    return _Layout(",", find_optional_header([_split(line, ",") for line in lines], score, numbers))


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
    for batch in _read_records(text, separator, skip, size=1):
        yield from batch.with_lines()


def _read_records(text: TextFile, separator: str, skip: int, size: int) -> Iterator[_Records]:
    """Yield the records after the first `skip` lines, `size` at a time."""
    with text.open() as file:
        reader = csv.reader(itertools.islice(file, skip, None), delimiter=separator, skipinitialspace=True)
        first = skip + 1
        while True:
            records: list[list[str]] = []
            try:
                records.extend(itertools.islice(reader, size))
            except csv.Error as error:
                row = first + sum(map(_count_lines, records))
                raise InputError(f"{text.where}, row {row}: {error}. Look for an unclosed quote.") from None
            if not records:
                return
            batch = _Records(range(first, skip + reader.line_num + 1), records)
            yield batch
            first = batch.lines.stop


def _count_lines(cells: list[str]) -> int:
    return 1 + sum(cell.count("\n") for cell in cells)


def _read_batches(
    text: TextFile, separator: str, header: Header, malformed: dict[int, str] | None
) -> Iterator[Batch]:
    """Yield the rows below the header, padded to its width, without comments and blank rows.

    A row with too many cells is entered in `malformed`, or is an error if that is None.
    """
    for batch in _read_records(text, separator, header.end, ROWS_AT_ONCE):
        if batch.is_plain(header.headings):
            yield batch.lines, batch.records
        else:
            yield from in_batches(_tidy_rows(batch, text.where, separator, header, malformed))


def _tidy_rows(
    batch: _Records, where: str, separator: str, header: Header, malformed: dict[int, str] | None
) -> Iterator[Row]:
    headings, width = header.headings, len(header.headings)
    for first, last, cells in batch.with_lines():
        if last > first and _has_rows_in_a_cell(cells, separator, width):
            raise InputError(f"{where}, row {first}: a quote opens and takes in later rows. Close it.")
        if len(cells) != width:
            if cells and cells[0].startswith("# "):
                continue
            if any(cell.strip() for cell in cells[width:]):
                fault = f"{where}, row {first}: it has {len(cells)} cells, and the header has {width}"
                if malformed is None:
                    remedy = f"Put quotes around any cell that holds '{separator}', and head every column"
                    raise BadRowsError.of({first: fault}, remedy)
                malformed[first] = fault
            cells += [""] * (width - len(cells))
        # Each test below starts with one cell, which settles nearly every row quickly.
        if not cells[0].strip() and not "".join(cells).strip(" \t\xa0\x1a"):
            continue
        if cells[width - 1] == headings[-1] and header.is_in_file and tidy_headings(cells) == headings:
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
