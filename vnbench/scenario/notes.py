"""Collects the sentences that tell a user how a scenario's files were understood."""

import logging


class Notes:
    """The notes of one build, in order and without repeats. They become `Scenario.notes`."""

    def __init__(self) -> None:
        self.sentences: list[str] = []

    def add(self, sentence: str) -> None:
        """Record a note, which `vnbench scenarios` shows."""
        if sentence not in self.sentences:
            self.sentences.append(sentence)

    def warn(self, sentence: str) -> None:
        """Record a note and log it as a warning, so that every command shows it."""
        if sentence not in self.sentences:
            logging.getLogger("vnbench").warning("%s", sentence)
            self.sentences.append(sentence)
