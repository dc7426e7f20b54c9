"""The progress of a study or of `solve`, on standard error.

It is a bar on a terminal, and elsewhere a line now and then, as suits a batch job's log.
"""

import contextlib
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from vnbench.execution.chain import Position
from vnbench.model import Goal
from vnbench.study.runner import Watcher

_LINE_SECONDS = 30.0


@contextlib.contextmanager
def progress() -> Iterator[Watcher]:
    """Yield a function that shows how many of a study's runs are made, and which are running."""
    console = Console(stderr=True, force_jupyter=False)
    if not console.is_terminal:
        yield _StudyLines()
        return
    running = Column(no_wrap=True, overflow="ellipsis", ratio=1)
    bar = Progress(
        BarColumn(bar_width=24),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False, table_column=running),
        console=console,
        transient=True,
        expand=True,
        refresh_per_second=2,
        redirect_stdout=False,
    )
    task = bar.add_task("building the scenarios", total=None)

    def watch(made: int, due: int, labels: Sequence[str]) -> None:
        bar.update(task, completed=made, total=due, description=_names(labels))

    with bar:
        yield watch


@contextlib.contextmanager
def closing_gap(goal: Goal, time_limit: float) -> Iterator[Callable[[Position], None]]:
    """Yield a function that shows the best answer and the bound as they approach each other."""
    console = Console(stderr=True, force_jupyter=False)
    if not console.is_terminal:
        yield _GapLines(goal)
        return
    columns = BarColumn(bar_width=16), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=4, redirect_stdout=False)
    task = bar.add_task("warming up", total=time_limit)

    def watch(position: Position) -> None:
        bar.update(task, completed=position.seconds, description=_gap_line(goal, position))

    with bar:
        yield watch


def _gap_line(goal: Goal, position: Position) -> str:
    seconds, objective, bound, feasible = position
    if not feasible:
        return f"{seconds:5.1f}s  no plan meets the goal yet"
    line = f"{seconds:5.1f}s  {goal.measure} {_figure(goal.magnitude(objective))}"
    if bound is None:
        return line
    return f"{line}  bound {_figure(goal.magnitude(bound))}  gap {goal.gap(objective, bound):.2%}"


def _figure(value: float) -> str:
    """Write six digits, or all of a large cost's in place of an exponent."""
    return f"{value:.6g}" if value < 999_999 else f"{value:.0f}"


class _GapLines:
    """Prints the answer and the bound to a log, ever less often."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._next = 0.0

    def __call__(self, position: Position) -> None:
        if position.seconds >= self._next:
            self._next = position.seconds + min(_LINE_SECONDS, max(0.5, position.seconds / 2))
            print(_gap_line(self._goal, position), file=sys.stderr)


class _StudyLines:
    """Prints the number of runs made to a log, when it has changed and some time has passed."""

    def __init__(self) -> None:
        self._next = 0.0
        self._made = -1

    def __call__(self, made: int, due: int, labels: Sequence[str]) -> None:
        if made != self._made and made < due and time.monotonic() >= self._next:
            self._made, self._next = made, time.monotonic() + _LINE_SECONDS
            print(f"{made:,} of {due:,} runs made; running {_names(labels) or 'none'}", file=sys.stderr)


def _names(labels: Sequence[str]) -> str:
    return ", ".join(label if count == 1 else f"{label} ×{count}" for label, count in Counter(labels).items())
