"""What a run's events add up to: its answer, bound and convergence."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from vnbench.strategy.events import Candidate, Event

# An answer or a bound that comes this long after the time limit is still in time.
SLACK_SECONDS = 0.1
# Steps closer in time than this ratio are merged, so a trace stays short however often a strategy reports.
_TRACE_RESOLUTION = 1.15

Ended = Literal["finished", "budget", "killed", "error", "unsupported"]


class Ending(NamedTuple):
    """How a run stopped: the content of its "end" event."""

    status: Ended
    returned: Candidate | None = None
    message: str | None = None
    traceback: str | None = None
    cpu_seconds: float = 0.0


@dataclass
class Outcome:
    """The state of a run, as its events have told it so far.

    Pass `handle_event` as the listener. A supervisor that stops a run sends the "end" event itself.
    """

    time_limit: float
    ending: Ending | None = None
    seconds: float = 0.0
    evaluations: int = 0
    # "offer" and "best" events: each holds, as a Candidate, what the answer would have been at that time.
    answers: list[Event] = field(default_factory=list)
    bounds: list[Event] = field(default_factory=list)
    front: list[Candidate] = field(default_factory=list)
    notes: dict[str, object] = field(default_factory=dict)
    # The best selection that the run evaluated, answer or not, and the objective that it claims for it.
    best: Candidate | None = None
    best_seen: float = math.inf

    @property
    def answer(self) -> Candidate | None:
        """The return in time, else the last offer, else the best evaluated, else a late return."""
        return self.answers[-1].content if self.answers else None

    @property
    def bound(self) -> float | None:
        """The last bound that was claimed in time."""
        return self.bounds[-1].content if self.bounds else None

    def handle_event(self, event: Event) -> None:
        """Take in the run's next event."""
        self.seconds, self.evaluations = event.seconds, event.evaluations
        in_time = event.seconds <= self.time_limit + SLACK_SECONDS
        if event.kind == "end":
            self._end(event, in_time)
        elif event.kind == "note":
            self.notes.update(event.content)
        elif event.kind == "best":
            self.best, self.best_seen = event.content
            has_offered = bool(self.answers) and self.answers[-1].kind == "offer"
            if in_time and not has_offered:
                _append(self.answers, event._replace(content=self.best))
        elif event.kind == "offer" and in_time:
            _append(self.answers, event)
        elif event.kind == "bound" and in_time:
            _append(self.bounds, event)
        elif event.kind == "front" and in_time:
            self.front = event.content

    def _end(self, event: Event, in_time: bool) -> None:
        ending: Ending = event.content
        if ending.status in ("error", "unsupported"):
            self.answers, self.bounds, self.front = [], [], []
        elif ending.returned and (in_time or not self.answers):
            if self.answer is None or self.answer.bits != ending.returned.bits:
                self.answers.append(event._replace(kind="offer", content=ending.returned))
            if not in_time:
                self.notes["late"] = True
        if ending.status == "finished" and not in_time:
            ending = ending._replace(status="budget")
        self.ending = ending


def _append(steps: list[Event], step: Event) -> None:
    """Add a step to a trace, in place of the last one if they are close in time."""
    if len(steps) >= 2 and step.seconds < _TRACE_RESOLUTION * steps[-2].seconds:
        steps.pop()
    steps.append(step)
