"""What `compare --dry-run` prints: the runs that are done, and those still to make."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table

from vnbench.analysis.grouping import grouped
from vnbench.report.terminal.console import duration, limits, new_table, plain
from vnbench.study.preview import Preview
from vnbench.study.tasks import Task
from vnbench.text import counted


def print_preview(preview: Preview, console: Console) -> None:
    """Print a table for each scenario, and the longest that the rest can take."""
    due, total = set(preview.due), len(preview.tasks)
    for scenario, tasks in grouped(preview.tasks, lambda task: task.grid.variant.label).items():
        console.print(plain(scenario, "bold"), _table(tasks, due), "", sep="\n")
    console.print(f"{total:,} runs: {total - len(due):,} done, {len(due):,} to make.")
    if due:
        jobs, longest = counted(preview.jobs, "job"), duration(preview.longest)
        console.print(f"With {jobs} they take at most {longest}, plus warm-up and scoring.")


def _table(tasks: Sequence[Task], due: set[Task]) -> Table:
    table = new_table("strategy", "goal", "limit", "done", "seeds to run")
    for column in table.columns[1], table.columns[4]:
        column.no_wrap, column.justify = False, "left"
    rows = grouped(tasks, lambda task: (task.grid.setting.label, tuple(task.goals), task.grid.limits))
    for (label, goals, allowed), own in rows.items():
        seeds_left = [task.seed for task in own if task in due]
        table.add_row(
            plain(label),
            ", ".join(map(str, goals)).replace(", α = ", ", "),
            limits(allowed.seconds, allowed.evaluations),
            f"{len(own) - len(seeds_left)}/{len(own)}",
            _ranges(seeds_left) or "–",
        )
    return table


def _ranges(seeds: list[int]) -> str:
    """Write seeds as in "0-4, 7"."""
    present = set(seeds)
    firsts = sorted(seed for seed in present if seed - 1 not in present)
    lasts = sorted(seed for seed in present if seed + 1 not in present)
    pairs = zip(firsts, lasts, strict=True)
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in pairs)
