"""Keeps names from users' files as plain text in each output format."""

import re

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


def one_line(text: str) -> str:
    return _CONTROL.sub(" ", text).strip()


def markdown(text: str) -> str:
    escaped = _NUMBERED.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\g<0>", one_line(text)))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(text: str) -> str:
    return one_line(text).translate(_LATEX)


def csv_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula. Quoting is left to `csv`."""
    return "'" + text if text.startswith(("\t", "\r")) or text.lstrip().startswith(tuple("=+-@")) else text


def shortened(text: str, width: int) -> str:
    """Cuts the middle, since names in a sweep differ at their ends."""
    text = one_line(text)
    half = (width - 1) // 2
    return text if len(text) <= width else f"{text[:half]}…{text[-half:]}"
