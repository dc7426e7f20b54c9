"""Results as tables that fit a terminal of 80 columns."""

import math
from collections.abc import Callable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vnbench.analysis.standings import Contest, Spread, Standing, contests, grouped
from vnbench.study.preview import Preview
from vnbench.study.record import Run, Score
from vnbench.study.tasks import Task

_STYLES = {"optimal": "green", "killed": "red", "error": "red", "unsupported": "yellow"}
_MESSAGES_A_STRATEGY = 3


def terminal() -> Console:
    """A console that takes users' names as plain text."""
    return Console(markup=False, emoji=False, highlight=False)


def print_standings(runs: Sequence[Run], console: Console) -> None:
    for contest in contests(runs):
        console.print(_plain(_heading(contest), "bold"))
        console.print(_fitted(_standings(contest), console))
        if shares := _shares(contest):
            console.print(shares)
        for line in _footnotes(contest):
            console.print(_plain(line, "dim"))
        console.print()


def print_scores(scores: dict[str, Score], priced: bool, console: Console) -> None:
    """One selection's figures, with a column for each set of samples."""
    table = _table("", *scores)
    rows: dict[str, Callable[[Score], str]] = {
        "satisfaction": lambda score: _percent(score.satisfaction, 2),
        "standard error": lambda score: (
            "–" if score.standard_error is None else _percent(score.standard_error, 2)
        ),
    }
    if priced:
        rows["objective"] = lambda score: f"{score.objective:.6g}"
        rows["loss"] = lambda score: f"{score.loss:.6g}"
    for name, cell in rows.items():
        table.add_row(name, *map(cell, scores.values()))
    providers = scores["train"].providers
    for name in providers if len(providers) > 1 else ():
        table.add_row(
            _plain(f"share of {name}"), *(_percent(each.providers[name], 2) for each in scores.values())
        )
    console.print(table)


def print_plan(run: Run, console: Console) -> None:
    if run.selected is None or run.train is None:
        console.print(_plain(f"{run.scenario}, {run.goal}: no plan ({run.status})", "bold"))
        return
    stations = "1 station" if len(run.selected) == 1 else f"{len(run.selected)} stations"
    console.print(_plain(f"{run.scenario}, {run.goal}: {stations}, cost {run.cost:.10g}", "bold"))
    print_scores(
        {"train": run.train} | ({"test": run.test} if run.test else {}), run.alpha is not None, console
    )
    if not run.train.feasible:
        verdict = "This misses the goal"
    elif run.status == "optimal":
        verdict = "Proved optimal on the train samples"
    else:
        verdict = "No bound was proved" if run.gap is None else f"Proven gap on train: {100 * run.gap:.4g}%"
    console.print(_plain(f"{verdict} ({run.label}, {_duration(run.seconds)})."))
    if run.train.feasible:
        console.print(_plain(f"Lease: {', '.join(run.selected) or 'nothing'}"))


def print_preview(preview: Preview, console: Console) -> None:
    due = set(preview.due)
    for scenario, own in grouped(preview.tasks, lambda task: task.grid.variant.label).items():
        table = _table("strategy", "goal", "limit", "done", "seeds to run")
        for column in table.columns[1], table.columns[4]:
            column.no_wrap, column.justify = False, "left"
        rows = grouped(own, lambda task: (task.grid.setting.label, tuple(task.goals), task.grid.limits))
        for (label, goals, limits), tasks in rows.items():
            left: list[Task] = [task for task in tasks if task in due]
            table.add_row(
                _plain(label),
                ", ".join(map(str, goals)).replace(", α = ", ", "),
                _limits(limits.seconds, limits.evaluations),
                f"{len(tasks) - len(left)}/{len(tasks)}",
                _ranges([task.seed for task in left]),
            )
        console.print(_plain(scenario, "bold"), table, "", sep="\n")
    jobs = "1 job" if preview.jobs == 1 else f"{preview.jobs} jobs"
    console.print(
        f"{len(preview.tasks):,} runs: {len(preview.tasks) - len(due):,} done, {len(due):,} to make."
    )
    if due:
        console.print(
            f"With {jobs} they take at most {_duration(preview.longest)}, plus warm-up and scoring."
        )


def _heading(contest: Contest) -> str:
    return f"{contest.scenario}, {contest.goal}, {_limits(contest.time_limit, contest.max_evals)} a run"


def _standings(contest: Contest) -> Table:
    """The spread over seeds goes on a second line, which leaves room for the labels."""
    columns: dict[str, Callable[[Standing], Text]] = {
        "stations": lambda each: _cell(_stations(each), lambda count: f"{count:.1f}".removesuffix(".0")),
        "cost": lambda each: _figure(each.cost),
        "train": lambda each: _cell(each.train, _percent),
    }
    if contest.held_out:
        columns["test"] = lambda each: _cell(each.test, _percent)
    if contest.measure == "loss":
        columns["loss"] = lambda each: _figure(each.value)
    columns["gap"] = lambda each: _cell(each.gap, _percent)
    columns["time"] = lambda each: _cell(each.seconds, _duration)
    table = _table("strategy", *columns, "status")
    table.columns[-1].justify = "left"
    for standing in contest.standings:
        table.add_row(
            _label(standing.label), *(cell(standing) for cell in columns.values()), _statuses(standing)
        )
    return table


def _shares(contest: Contest) -> Table | None:
    scores = {
        standing.label: [score for run in standing.runs if (score := run.test or run.train)]
        for standing in contest.standings
    }
    names = next((list(own[0].providers) for own in scores.values() if own), [])
    if len(names) < 2:
        return None
    table = _table("strategy", f"share of each provider's {'test' if contest.held_out else 'train'} demand")
    table.columns[1].no_wrap, table.columns[1].justify = False, "left"
    for label, own in scores.items():
        if own:
            means = {name: math.fsum(score.providers[name] for score in own) / len(own) for name in names}
            table.add_row(_label(label), _plain(", ".join(f"{n} {_percent(m)}" for n, m in means.items())))
    return table


def _footnotes(contest: Contest) -> list[str]:
    lines = []
    if contest.reference is not None:
        to = "the best answer (no bound is known)"
        if contest.bound is not None:
            to = f"the best true bound ({contest.measure} {contest.goal.magnitude(contest.bound):.5g})"
        lines.append(f"Ranked by {contest.ranked_by}. Gap: on train, to {to}.")
        if any(len(standing.runs) > 1 for standing in contest.standings):
            lines.append("Figures are means over the seeds, ± one standard deviation.")
    for standing in contest.standings:
        if standing.infeasible:
            lines.append(
                f"{standing.label}: {standing.infeasible} of {len(standing.runs)} answers miss the goal."
            )
        messages = list(dict.fromkeys(run.message for run in standing.runs if run.message))
        lines += [f"{standing.label}: {message[:300]}" for message in messages[:_MESSAGES_A_STRATEGY]]
    return lines


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in others:
        table.add_column(heading, justify="right", no_wrap=True, overflow="fold")
    return table


def _fitted(table: Table, console: Console) -> Table:
    """Closes up the columns before any text has to be folded."""
    if console.measure(table, options=console.options.update_width(1000)).maximum > console.width:
        table.padding = 0
    return table


def _label(label: str) -> Text:
    """A long one breaks between its options."""
    if len(label) <= 14:
        return _plain(label)
    return Text("\n").join(map(_plain, label.replace("[", "\0 [").replace(",", ",\0 ").split("\0")))


def _stations(standing: Standing) -> Spread | None:
    return Spread.of(len(run.selected) for run in standing.runs if run.selected is not None)


def _statuses(standing: Standing) -> Text:
    several = len(standing.runs) > 1
    return Text("\n").join(
        Text(f"{count} {status}" if several else status, _STYLES.get(status, ""))
        for status, count in standing.statuses.items()
    )


def _cell(spread: Spread | None, show: Callable[[float], str]) -> Text:
    if spread is None:
        return Text("–")
    cell = Text(show(spread.mean))
    if spread.deviation and (shown := show(spread.deviation)) != show(0.0):
        cell.append(f"\n±{shown}", "dim")
    return cell


def _figure(spread: Spread | None) -> Text:
    """About four digits, whatever the currency, and the deviation to the same place."""
    size = abs(spread.mean) if spread else 0
    if size >= 1e7 or 0 < size < 0.01:
        return _cell(spread, lambda figure: f"{figure:.2e}".replace("e+0", "e").replace("e-0", "e-"))
    places = 3 if 0 < size < 1 else 2 if size < 100 else 1 if size < 1000 else 0
    return _cell(spread, lambda figure: f"{figure:.{places}f}")


def _percent(share: float, places: int = 1) -> str:
    """Only all of the demand shows as 100%."""
    if abs(share - 1) < 1e-9:
        return "100%"
    return f"{min(100 * share, 100 - 10**-places) if share < 1 else 100 * share:.{places}f}%"


def _duration(seconds: float) -> str:
    if seconds >= 6000:
        return f"{seconds / 3600:.1f}h"
    if seconds >= 600:
        return f"{seconds / 60:.0f}m"
    return f"{seconds:.{2 if seconds < 10 else 1 if seconds < 100 else 0}f}s"


def _limits(seconds: float, evaluations: int | None) -> str:
    return f"{seconds:g} s" + (f" or {evaluations:,} evals" if evaluations else "")


def _ranges(seeds: list[int]) -> str:
    present = set(seeds)
    firsts = sorted(seed for seed in present if seed - 1 not in present)
    lasts = sorted(seed for seed in present if seed + 1 not in present)
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)) or "–"


def _plain(text: str, style: str = "") -> Text:
    """Control characters in a name or a message must not reach the terminal."""
    return Text("".join(each if each.isprintable() else " " for each in text), style)
