"""Collects the sentences that tell a user how a scenario's files were understood."""

import contextlib
import logging
from collections.abc import Iterator


class Notes:
    """The notes of one build, in order and without repeats. They become `Scenario.notes`."""

    def __init__(self) -> None:
        self.sentences: list[str] = []
        self.warnings: list[str] = []  # those of the sentences that every command shows
        self._muted = False

    def add(self, sentence: str) -> None:
        """Record a note, which `vnbench scenarios` shows."""
        if not self._muted and sentence not in self.sentences:
            self.sentences.append(sentence)

    def warn(self, sentence: str) -> None:
        """Record a note and log it as a warning, so that every command shows it."""
        if not self._muted and sentence not in self.sentences:
            logging.getLogger("vnbench").warning("%s", sentence)
            self.sentences.append(sentence)
            self.warnings.append(sentence)

    @contextlib.contextmanager
    def muted(self) -> Iterator[None]:
        """Record nothing meanwhile, as during a trial reading."""
        before, self._muted = self._muted, True
        try:
            yield
        finally:
            self._muted = before
