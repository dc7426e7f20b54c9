"""The events through which a run reports what it finds."""

from typing import Any, Literal, NamedTuple

import numpy as np

from vnbench.model import Selection


class Candidate(NamedTuple):
    """A selection as packed bits, with the train satisfaction that its run claims, if any."""

    bits: bytes
    satisfaction: float | None = None

    @classmethod
    def of(cls, selection: Selection, satisfaction: float | None = None) -> "Candidate":
        """Pack a selection."""
        return cls(np.packbits(selection).tobytes(), satisfaction)

    def selection(self, stations: int) -> Selection:
        """Unpack the selection, given the number of stations."""
        return np.unpackbits(np.frombuffer(self.bits, np.uint8), count=stations).astype(bool)


EventKind = Literal["start", "tick", "best", "offer", "front", "bound", "note", "end"]


class Event(NamedTuple):
    """One thing that happened in a run. It is sent at once, so a run that is killed has already reported.

    | kind | content |
    |---|---|
    | start, tick | nothing |
    | best | the best `Candidate` evaluated so far, and its claimed objective |
    | offer | a `Candidate` |
    | front | a list of them |
    | bound | a number |
    | note | a dict |
    | end | an `Ending` |
    """

    kind: EventKind
    seconds: float
    evaluations: int
    content: Any = None
