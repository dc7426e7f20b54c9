"""A plan for the person who pays: one page with maps, and the leased stations as CSV and GeoJSON."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from vnbench.analysis.leased import StationFigures, selection_of, station_figures
from vnbench.analysis.service import unserved_points
from vnbench.errors import InputError
from vnbench.model import Scenario, Selection
from vnbench.report import plan_assumptions, plan_service, plan_stations
from vnbench.report.cost_curve import write_curve
from vnbench.report.figures.map_labels import Site
from vnbench.report.figures.map_layers import KM
from vnbench.report.figures.plan_maps import save_signal_map, save_sites_map, save_unserved_map
from vnbench.report.plan_files import with_own_columns, write_csv, write_geojson
from vnbench.report.plan_wording import demand_of, money, share_text
from vnbench.report.validation import validation_paragraph
from vnbench.results.record import Run, Score
from vnbench.text import counted, markdown


def write_plan(folder: Path, scenario: Scenario, run: Run) -> None:
    """Write plan.md and leased.csv, with the maps and leased.geojson where positions allow."""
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
        blocks = _page(folder, scenario, run, run.train, selection, figures)
        text = "\n\n".join(filter(None, blocks)) + "\n"
        (folder / "plan.md").write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(
            f"cannot write {error.filename or folder}: {error.strerror}. Name a folder that can be written."
        ) from None


def _page(
    folder: Path,
    scenario: Scenario,
    run: Run,
    train: Score,
    selection: Selection,
    figures: Sequence[StationFigures],
) -> list[str]:
    """Draw the maps, and return the page's blocks of markdown."""
    by_importance = sorted(figures, key=lambda station: -station["train_lost_if_dropped"])
    sites = _sites(scenario, by_importance)
    unserved = unserved_points(scenario.held_out or scenario.instance, selection)

    def picture(name: str, description: str, save: Callable[..., bool]) -> str:
        if save(folder / name, scenario, selection, sites):
            return f"![{description}]({name})"
        (folder / name).unlink(missing_ok=True)  # an earlier plan's
        return ""

    signal = picture("signal.png", "The best link of each demand point", save_signal_map)
    return [
        f"# Plan for {markdown(scenario.name)}",
        _headline(scenario, run, train),
        *_verdicts(run, train),
        _note_of_warnings(scenario),
        picture("plan.png", "The leased stations, over the demand", save_sites_map),
        *plan_stations.by_owner(scenario, figures),
        "## What is served",
        plan_service.scores(scenario, train, run.test),
        plan_service.the_most(scenario, run.goal),
        "## What goes unserved",
        *plan_service.causes(scenario, selection),
        plan_service.worst_places(sites, unserved),
        picture("unserved.png", "Where demand goes unserved", partial(save_unserved_map, unserved=unserved)),
        *(["## The signal", signal] if signal else []),
        *write_curve(folder, run, scenario._background.currency),
        *plan_assumptions.write(scenario, run),
        *plan_stations.listed(scenario, by_importance),
    ]


def _sites(scenario: Scenario, figures: Sequence[StationFigures]) -> list[Site]:
    stations = scenario.stations
    index = {name: station for station, name in enumerate(stations.id.tolist())}
    return [
        Site(scenario._background.listing(name).name or name, stations.x[at] / KM, stations.y[at] / KM)
        for name, at in ((station["id"], index[station["id"]]) for station in figures)
    ]


def _headline(scenario: Scenario, run: Run, train: Score) -> str:
    score, split = (run.test, "held-out test") if run.test else (train, "train")
    required = int(scenario.stations.required.sum())
    of_which = f", {required:,} of them required," if required else ""
    leased = f"{len(run.selected or ()):,} of {counted(len(scenario.stations), 'station')}"
    cost, goal = money(run.cost or 0, scenario), f"The goal was {_goal_in_words(scenario, run)}."
    served = f"**{share_text(score.satisfaction)}** of the {demand_of(scenario)} in the {split} samples"
    if train.feasible or run.validation:
        return f"Lease **{leased}**{of_which} at a cost of **{cost}**. They serve {served}. {goal}"
    return (
        f"**No plan was found that meets the goal, so this page recommends none.** {goal} "
        f"The page shows **{leased}**{of_which} at a cost of **{cost}**. They serve {served}."
    )


def _goal_in_words(scenario: Scenario, run: Run) -> str:
    value = run.goal.value
    if run.goal.kind == "target":
        return f"the cheapest plan that serves {100 * value:.10g}%"
    if run.goal.kind == "budget":
        return f"the plan that serves the most for {money(value, scenario)}"
    return f"the best trade, if each 1% that is served is worth {money(value / 100, scenario)} ({run.goal})"


def _verdicts(run: Run, train: Score) -> list[str]:
    """Say whether the plan meets its goal, and what is proved of it."""
    goal, test = run.goal, run.test
    if run.validation:
        return [validation_paragraph(run.validation, goal)]
    if not train.feasible:
        return [
            f"They miss the {goal} even on the train samples, and fewer stations may serve as much. "
            "See [the most that can be served](#what-is-served). `--curve` shows what each sum can buy."
        ]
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
            f"{share_text(test.satisfaction, goal.value)}. "
            "For a target that holds on unseen demand, add `--confidence 95%`."
        )
    return verdicts


def _note_of_warnings(scenario: Scenario) -> str:
    count = len(scenario._background.warnings)
    if not count:
        return ""
    return f"**Reading the scenario gave {counted(count, 'warning')}:** see the [assumptions](#assumptions)."
