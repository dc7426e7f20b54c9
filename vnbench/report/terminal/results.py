"""What `compare` prints: a table of standings for each contest."""

from collections.abc import Callable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from vnbench.analysis.runs import LEAST_CPU_SHARE, short_of_cpu
from vnbench.analysis.standings import Contest, Split, Standing, contests
from vnbench.analysis.statistics import SampleStats
from vnbench.report.terminal.console import duration, limits, new_table, plain
from vnbench.results.record import Run
from vnbench.text import number_text, percent

_STATUS_STYLES = {"optimal": "green", "killed": "red", "error": "red", "unsupported": "yellow"}
_MESSAGES_A_STRATEGY = 3


def print_standings(runs: Sequence[Run], console: Console) -> None:
    """Print each contest's standings, its providers' shares and its footnotes."""
    for contest in contests(runs):
        console.print(plain(heading(contest), "bold"))
        console.print(_fitted(_standings(contest), console))
        if shares := _shares(contest):
            console.print(shares)
        for line in _footnotes(contest):
            console.print(plain(line, "dim"))
        console.print()


def heading(contest: Contest) -> str:
    """Name a contest by its scenario, goal and limits."""
    return f"{contest.scenario}, {contest.goal}, {limits(contest.time_limit, contest.max_evals)} a run"


def _standings(contest: Contest) -> Table:
    """Return a row for each strategy. Deviations go on a second line, which leaves room for the labels."""
    columns: dict[str, Callable[[Standing], Text]] = {
        "stations": lambda standing: _cell(_stations(standing), lambda count: number_text(round(count, 1))),
        "cost": lambda standing: _figure(standing.cost),
        "train": lambda standing: _cell(standing.train, percent),
    }
    if contest.held_out:
        columns["test"] = lambda standing: _cell(standing.test, percent)
    if contest.measure == "loss":
        columns["loss"] = lambda standing: _figure(standing.value)
    columns["gap"] = lambda standing: _cell(standing.gap, percent)
    columns["time"] = lambda standing: _cell(standing.seconds, duration)
    table = new_table("strategy", *columns, "status")
    table.columns[-1].justify = "left"
    for standing in contest.standings:
        table.add_row(
            _label(standing.label), *(cell(standing) for cell in columns.values()), _statuses(standing)
        )
    return table


def _shares(contest: Contest) -> Table | None:
    """Return each provider's mean share, by strategy. None for a single provider."""
    if len(contest.providers) < 2:
        return None
    split: Split = "test" if contest.held_out else "train"
    table = new_table("strategy", f"share of each provider's {split} demand")
    table.columns[1].no_wrap, table.columns[1].justify = False, "left"
    for standing in contest.standings:
        shares = {name: standing.provider_share(name, split) for name in contest.providers}
        cells = [f"{name} {percent(share.mean)}" for name, share in shares.items() if share]
        if cells:
            table.add_row(_label(standing.label), plain(", ".join(cells)))
    return table


def _footnotes(contest: Contest) -> list[str]:
    """Explain the ranks and gaps, and give the runs' messages."""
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
        if slowed := short_of_cpu(standing.runs):
            lines.append(
                f"{standing.label}: {len(slowed)} of {len(standing.runs)} runs got under "
                f"{LEAST_CPU_SHARE:.0%} of their time as CPU time. The machine may have been busy."
            )
        messages = list(dict.fromkeys(run.message for run in standing.runs if run.message))
        lines += [f"{standing.label}: {message[:300]}" for message in messages[:_MESSAGES_A_STRATEGY]]
    return lines


def _fitted(table: Table, console: Console) -> Table:
    """Close up the columns before any text has to be folded."""
    if console.measure(table, options=console.options.update_width(1000)).maximum > console.width:
        table.padding = 0
    return table


def _label(label: str) -> Text:
    """Return a strategy's label, broken between its options if it is long."""
    if len(label) <= 14:
        return plain(label)
    # A null marks each break: a line break in the label itself is blanked like any control character.
    lines = label.replace("[", "\0 [").replace(",", ",\0 ").split("\0")
    return Text("\n").join(map(plain, lines))


def _stations(standing: Standing) -> SampleStats | None:
    return SampleStats.of(len(run.selected) for run in standing.runs if run.selected is not None)


def _statuses(standing: Standing) -> Text:
    several = len(standing.runs) > 1
    return Text("\n").join(
        Text(f"{count} {status}" if several else status, _STATUS_STYLES.get(status, ""))
        for status, count in standing.statuses.items()
    )


def _cell(figures: SampleStats | None, show: Callable[[float], str]) -> Text:
    """Return a mean, above its deviation if that is large enough to show."""
    if figures is None:
        return Text("–")
    cell = Text(show(figures.mean))
    if figures.deviation and (shown := show(figures.deviation)) != show(0.0):
        cell.append(f"\n±{shown}", "dim")
    return cell


def _figure(figures: SampleStats | None) -> Text:
    """Return a cell of about four digits, whatever the currency, with the deviation to the same place."""
    size = abs(figures.mean) if figures else 0
    if size >= 1e7 or 0 < size < 0.01:
        return _cell(figures, lambda figure: f"{figure:.2e}".replace("e+0", "e").replace("e-0", "e-"))
    return _cell(figures, lambda figure: f"{figure:.{_places(size)}f}")


def _places(size: float) -> int:
    if 0 < size < 1:
        return 3
    if size < 100:
        return 2
    return 1 if size < 1000 else 0
