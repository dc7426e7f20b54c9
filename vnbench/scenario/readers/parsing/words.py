"""Splits a heading into words, and matches them against lists of words."""

import re
import unicodedata

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"\d+|[^\W\d_]+|[%°]")


def normalise(text: str) -> str:
    """Spell text without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def words_of(heading: str) -> list[str]:
    """Return a heading's words without case or accents: `AnnualRent_2024` has annual, rent and 2024."""
    return _WORD.findall(_unaccented(_WORD_BREAK.sub(" ", heading[:200])))


class Vocabulary:
    """The words for one subject, separated by spaces. A `*` stands for any letters, as in `*miete`."""

    def __init__(self, words: str) -> None:
        self._pattern = "|".join(_unaccented(words).replace("*", r"\w*").split())

    def __contains__(self, word: str) -> bool:
        return re.fullmatch(self._pattern, word) is not None

    def is_in(self, heading: str) -> bool:
        """Say whether any word of a heading is one of these."""
        return any(word in self for word in words_of(heading))


def _unaccented(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", text).casefold() if not _is_mark(char))


def _is_mark(char: str) -> bool:
    return unicodedata.category(char).startswith("M")
