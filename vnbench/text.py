"""Text helpers: wording numbers, and escaping users' names so that they stay text in each output format."""

import math
import re
from collections.abc import Iterable

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")
_MARKDOWN = re.compile(
    r"[\\`*\[\]|~#$@]"
    r"|(?<![^\W_])_|_(?![^\W_])"  # an underscore inside a word starts no emphasis
    r"|:(?=\S)|(?<=www)\."  # links and emoji
    r"|^[-+=](?![\d.])"  # lists and underlined headings
)
_NUMBERED = re.compile(r"^(\d+)([.)])(?= )")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # each has a meaning right after \\
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "α": r"$\alpha$",
        "β": r"$\beta$",
        "σ": r"$\sigma$",
        "±": r"$\pm$",
        "×": r"$\times$",
        "÷": r"$\div$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "−": "$-$",
        "–": "--",
    }
)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Write a number with its noun, as in "1 run" and "1,200 runs"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {plural or noun + 's'}"


def number_text(number: float) -> str:
    """Write the shortest text that reads back as exactly this number, with no ".0" after a whole one."""
    return repr(number).removesuffix(".0")


def percent(share: float, places: int = 1) -> str:
    """Write a share as a percentage, which reads 100% only if nothing is missing."""
    if abs(share - 1) < 1e-9:
        return "100%"
    points = 100 * share
    if share < 1:
        points = min(points, 100 - 10**-places)
    return f"{points:.{places}f}%"


def floored_percent(share: float, places: int = 2) -> str:
    """Write a share as a percentage, rounded down so that it never claims more than is so."""
    scale = 10**places
    return f"{math.floor(round(100 * scale * share, 6)) / scale:.10g}%"


def printable(text: str) -> str:
    """Replace each character that cannot be printed by a space, so that it cannot act on a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def one_line(text: str) -> str:
    """Replace line breaks and other control characters by spaces."""
    return _CONTROL.sub(" ", text).strip()


def markdown(text: str) -> str:
    """Escape text for a paragraph or a table cell of markdown."""
    escaped = _NUMBERED.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\g<0>", one_line(text)))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(text: str) -> str:
    """Escape text for LaTeX, with no need of a package."""
    return one_line(text).translate(_LATEX)


def csv_cell(text: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would run as a formula. Quoting is left to `csv`."""
    if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + text
    return text


def id_list(ids: Iterable[str]) -> str:
    """Join ids as the commands take them, quoted as in CSV where one has a comma or a quote."""
    return ", ".join('"' + name.replace('"', '""') + '"' if set(name) & set(',"') else name for name in ids)


def shortened(text: str, width: int) -> str:
    """Cut text to `width` characters in the middle, since names in a sweep differ at their ends."""
    text = one_line(text)
    half = (width - 1) // 2
    return text if len(text) <= width else f"{text[:half]}…{text[-half:]}"
