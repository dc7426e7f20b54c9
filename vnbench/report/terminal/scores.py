"""What `evaluate` and `solve` print: the scores of one selection."""

from rich.console import Console

from vnbench.report.terminal.console import duration, new_table, plain
from vnbench.results.record import Run, Score, validation_in_words
from vnbench.text import counted, id_list, percent


def print_scores(scores: dict[str, Score], priced: bool, console: Console) -> None:
    """Print a column for each set of samples. `priced` says that there is an α, and so a loss."""
    table, columns = new_table("", *scores), list(scores.values())
    table.add_row("satisfaction", *(percent(score.satisfaction, 2) for score in columns))
    table.add_row("standard error", *(_standard_error(score) for score in columns))
    if priced:
        table.add_row("objective", *(f"{score.objective:.6g}" for score in columns))
        table.add_row("loss", *(f"{score.loss:.6g}" for score in columns))
    providers = scores["train"].providers
    if len(providers) > 1:
        for name in providers:
            shares = [percent(score.providers[name], 2) for score in columns]
            table.add_row(plain(f"share of {name}"), *shares)
    console.print(table)


def print_plan(run: Run, console: Console) -> None:
    """Print a run's answer: its cost and scores, what is proved of it, and the stations to lease."""
    if run.selected is None or run.train is None:
        console.print(plain(f"{run.scenario}, {run.goal}: no plan ({run.status})", "bold"))
        return
    stations = "1 station" if len(run.selected) == 1 else f"{len(run.selected)} stations"
    console.print(plain(f"{run.scenario}, {run.goal}: {stations}, cost {run.cost:.10g}", "bold"))
    scores = {"train": run.train}
    if run.test:
        scores["test"] = run.test
    print_scores(scores, run.alpha is not None, console)
    console.print(plain(f"{_verdict(run, run.train)} ({run.label}, {duration(run.seconds)})."))
    if run.train.feasible or run.validation:
        console.print(plain(f"Lease: {id_list(run.selected) or 'nothing'}"))


def print_curve(run: Run, console: Console) -> None:
    """Print the run's curve of satisfaction against cost, if it has one."""
    if not run.curve:
        return
    from vnbench.report.cost_curve import curve_caption, curve_table  # slow to import

    console.print()
    console.print(plain("What more money would buy", "bold"))
    for line in curve_table(run.curve).plain():
        console.print(plain(line), soft_wrap=True)
    console.print(plain(curve_caption(run.curve)))


def _standard_error(score: Score) -> str:
    return "–" if score.standard_error is None else percent(score.standard_error, 2)


def _verdict(run: Run, train: Score) -> str:
    if run.validation:
        served, samples = percent(run.validation.satisfaction, 2), run.validation.samples
        promise = validation_in_words(run.validation)
        return f"It serves {promise}, and served {served} of {counted(samples, 'validation sample')}"
    if not train.feasible:
        return "This misses the goal"
    if run.status == "optimal":
        return "Proved optimal on the train samples"
    if run.gap is None:
        return "No bound was proved"
    return f"Proven gap on train: {100 * run.gap:.4g}%"
