"""What a cell's text may be besides a number: empty, a spreadsheet's error, or yes and no."""

import re
import unicodedata

import numpy as np

from vnbench.scenario.readers.parsing.words import normalise

MISSING = ["", "-", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "\\N"]
# Such as #REF! and #NAME?, in any language, and LibreOffice's Err:502.
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/¡¿]*[!?]|#[¡¿][\w/]+[!?]|#N/?[ADV]|#{3,}|Err:\d{3}")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("\u3000￥￡￦−", " ¥£₩-")
# Spreadsheets, and our own CSV files, put an apostrophe before text that would pass for a formula.
_ESCAPED = re.compile(r"^'(?=[-=+@])|^=\"(.*)\"$")
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0{1,2})?")
_TOTALS = {"total", "totals", "totale", "grandtotal", "sum", "summe", "gesamt"}

_YES = "yes y true t 1 1.0 1,0 x ✓ ✔ ja j wahr oui vrai si sí sì sim vero verdadero waar tak да はい 是 ○"
_NO = "no n false f 0 0.0 0,0 nein falsch non faux falso nee onwaar não nie нет いいえ 否"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys([*_NO.split(), "", "-"], False)


def is_empty(cells: np.ndarray) -> np.ndarray:
    """Mark the cells that are blank, or hold a word for a missing value such as NA."""
    # Only short cells are looked up, which is much faster.
    empty = np.strings.str_len(cells) <= max(map(len, MISSING))
    empty[empty] = np.isin(cells[empty], MISSING)
    return empty


def is_spreadsheet_error(cells: np.ndarray) -> np.ndarray:
    """Mark the cells in which a formula failed."""
    marked = np.strings.startswith(cells, "#") | np.strings.startswith(cells, "Err:")
    marked[marked] = [bool(_SPREADSHEET_ERROR.fullmatch(cell)) for cell in cells[marked].tolist()]
    return np.asarray(marked)


def narrow(text: str) -> str:
    """Write full-width digits, letters and punctuation as ASCII."""
    return text if text.isascii() else text.translate(_NARROW)


def fold(text: str) -> str:
    """Spell text without differences of case, width or spacing."""
    return " ".join(unicodedata.normalize("NFC", narrow(text)).casefold().split())


def parse_flag(cell: str) -> bool | None:
    """Read yes or no, in the usual spellings. An empty cell is no, and any other text gives None."""
    return _FLAGS.get(fold(cell))


def whole_number(cell: str) -> str | None:
    """Spell a whole number in one way, so that 1, 01 and 1.0 are the same. Other text gives None."""
    number = _WHOLE_NUMBER.fullmatch(cell)
    return number[1] if number else None


def unguarded(cell: str) -> str:
    """Return a name without what keeps a spreadsheet from running it, and with its accents composed."""
    return unicodedata.normalize("NFC", _ESCAPED.sub(r"\1", cell))


def is_total(cell: str) -> bool:
    """Say whether a cell labels a row of totals."""
    return normalise(cell) in _TOTALS
