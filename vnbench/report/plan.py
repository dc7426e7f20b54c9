"""A plan for a planner: the leased stations as CSV and GeoJSON, and one page with a map."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from vnbench.analysis.leased import StationFigures, selection_of, station_figures
from vnbench.errors import InputError
from vnbench.model import Scenario
from vnbench.model.goal import ROUNDING
from vnbench.report.cost_curve import write_curve
from vnbench.report.figures.maps import save_map
from vnbench.report.plan_files import with_own_columns, write_csv, write_geojson
from vnbench.report.validation import validation_paragraph
from vnbench.results.record import Run, Score
from vnbench.text import markdown
from vnbench.units import format_rate

_STATIONS_ON_THE_PAGE = 15


def write_plan(folder: Path, scenario: Scenario, run: Run) -> None:
    """Write plan.md and leased.csv, with plan.png and leased.geojson where positions allow."""
    if run.selected is None or run.train is None:
        raise ValueError("a run with no answer has no plan")
    selection = selection_of(scenario.stations, run.selected)
    names, figures = station_figures(scenario, selection)
    headings, rows = with_own_columns(names, figures, scenario, selection)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(folder / "leased.csv", headings, rows)
        if scenario.crs:
            write_geojson(folder / "leased.geojson", figures, rows)
        else:
            (folder / "leased.geojson").unlink(missing_ok=True)  # an earlier plan's
        mapped = save_map(folder / "plan.png", scenario, selection, f"{scenario.name}, {run.goal}")
        blocks = [
            f"# Plan for {markdown(scenario.name)}",
            _headline(scenario, run, run.train),
            *_verdicts(run, run.train),
            _scores(scenario, run.train, run.test),
        ]
        if mapped:
            blocks.append("![The leased stations, and how they serve one sample](plan.png)")
        blocks += _stations(figures, geojson=bool(scenario.crs))
        blocks += write_curve(folder, run)
        (folder / "plan.md").write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"cannot write {error.filename or folder}: {error.strerror}. Name a folder that can be written."
        ) from None


def _headline(scenario: Scenario, run: Run, train: Score) -> str:
    score, split = (run.test, "held-out test") if run.test else (train, "train")
    weighted = "weighted " if len(set(scenario.instance.weights)) > 1 else ""
    return (
        f"Lease **{len(run.selected or ()):,} of {len(scenario.stations):,} stations** at a cost of "
        f"**{run.cost:,.10g}**. They serve **{_percent(score.satisfaction)}** of the {weighted}demand in the "
        f"{split} samples. The goal was {run.goal}; {markdown(run.label)} ran for {run.seconds:.1f} s."
    )


def _verdicts(run: Run, train: Score) -> list[str]:
    """Say whether the plan meets its goal, and what is proved of it."""
    goal, test = run.goal, run.test
    if run.validation:
        return [validation_paragraph(run.validation, goal)]
    if not train.feasible:
        return [f"**This plan misses its {goal}**, even on the train samples."]
    if run.bound is None:
        verdicts = ["No bound was proved, so a better plan may exist."]
    elif run.status == "optimal":
        verdicts = ["It is proved optimal on the train samples."]
    else:
        gap = goal.gap(train.objective, run.bound)
        verdicts = [f"Its proven gap is {gap:.2%}: no plan's train {goal.measure} is better by more."]
    if test and not goal.feasible(run.cost or 0.0, test.satisfaction):
        verdicts.append(
            f"**The {goal} is met on the train samples, but not on the test samples**, where the plan serves "
            f"{_percent(test.satisfaction, goal.value)}. "
            "For a target that holds on unseen demand, add `--confidence 95%`."
        )
    return verdicts


def _scores(scenario: Scenario, train: Score, test: Score | None) -> str:
    """Return the table of scores, with a column for train and one for test."""
    splits, scores, sizes = ["train"], [train], [len(scenario.instance.samples)]
    if test:
        splits.append("test")
        scores.append(test)
        sizes.append(len(scenario.test))
    errors = ["–" if score.standard_error is None else f"{score.standard_error:.2%}" for score in scores]
    rows = [
        ["samples", *(f"{size:,}" for size in sizes)],
        ["satisfaction", *(_percent(score.satisfaction) for score in scores)],
        ["its standard error", *errors],
    ]
    if train.loss is not None:
        rows.append(["loss", *(f"{score.loss:,.6g}" for score in scores)])
    if len(train.providers) > 1:
        for name in train.providers:
            shares = [_percent(score.providers[name]) for score in scores]
            rows.append([f"share of {markdown(name)}", *shares])
    return _table(["", *splits], rows)


def _stations(figures: Sequence[StationFigures], geojson: bool) -> list[str]:
    """Return the blocks on the stations that would be missed most."""
    if not figures:
        return ["Leasing nothing was the best plan found. A higher α, target or budget makes stations pay."]
    by_importance = sorted(figures, key=lambda station: -station["train_lost_if_dropped"])
    shown = by_importance[:_STATIONS_ON_THE_PAGE]
    rows = [
        [
            markdown(station["id"]),
            f"{station['cost']:,.6g}",
            format_rate(station["load"]),
            f"{station['utilisation']:.0%}",
            f"{100 * station['train_lost_if_dropped']:.2f}",
        ]
        for station in shown
    ]
    files = "[leased.csv](leased.csv)"
    if geojson:
        files += " and [leased.geojson](leased.geojson)"
    which = "The stations" if len(shown) == len(figures) else f"The {len(shown)} stations that matter most"
    return [
        f"## {which}",
        _table(["station", "cost", "load", "of its capacity", "points lost if dropped"], rows),
        "Load is the mean over the train samples under one optimal slicing; where ranges overlap, another "
        "may split it differently. The last column is the percentage points of train satisfaction lost when "
        f"that station alone is dropped and the others take over what they can. All stations are in {files}.",
    ]


def _percent(share: float, target: float = 1.0) -> str:
    """Write a share with as many digits as it takes for a near miss not to read as its target."""
    digits = 2
    while share < target - ROUNDING and round(share, digits + 2) >= target:
        digits += 1
    return f"{share:.{digits}%}"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Write escaped cells as a markdown table, with all but the first column aligned right."""
    rule = ["---", *["---:"] * (len(headings) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *rows))
