"""The parts of a plan page on demand: how much is served, the most that could be, and what is not."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from vnbench.analysis.service import Cause, Unserved, shares_unserved
from vnbench.model import Goal, Scenario, Selection
from vnbench.model.goal import ROUNDING
from vnbench.report.figures.map_labels import Site
from vnbench.report.figures.map_layers import KM
from vnbench.report.figures.plan_maps import CAUSES
from vnbench.report.plan_wording import demand_of, money, share_text, table
from vnbench.results.record import Score
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.slicing.evaluator import evaluator_for
from vnbench.text import markdown
from vnbench.units import format_rate

_REMEDIES = {
    Cause.OUT_OF_REACH: "sites that are not in the lists",
    Cause.NO_LEASED_LINK: "leasing more of those on offer",
    Cause.NO_CAPACITY: "more capacity there",
}
_PLACES_NAMED = 3


def scores(scenario: Scenario, train: Score, test: Score | None) -> str:
    """Return the table of scores, with a column for train and one for test."""
    splits, scored, sizes = ["train"], [train], [len(scenario.instance.samples)]
    if test:
        splits.append("test")
        scored.append(test)
        sizes.append(len(scenario.test))
    errors = ["–" if score.standard_error is None else f"{score.standard_error:.2%}" for score in scored]
    rows = [
        ["samples", *(f"{size:,}" for size in sizes)],
        [
            f"satisfaction: the {demand_of(scenario)} served",
            *(share_text(each.satisfaction) for each in scored),
        ],
        ["its standard error", *errors],
    ]
    if train.loss is not None:
        rows.append(["loss", *(f"{score.loss:,.6g}" for score in scored)])
    if len(train.providers) > 1:
        for name in train.providers:
            shares = [share_text(score.providers[name]) for score in scored]
            rows.append([f"share of {markdown(name)}", *shares])
    return table(["", *splits], rows)


def the_most(scenario: Scenario, goal: Goal) -> str:
    """Say what no plan can exceed, and what leasing everything gives."""
    stations = scenario.stations
    splits = {"train": scenario.instance, "test": scenario.held_out}
    evaluators = {split: evaluator_for(instance) for split, instance in splits.items() if instance}
    ceilings = {split: satisfaction_ceiling(evaluator) for split, evaluator in evaluators.items()}
    target = goal.value if goal.kind == "target" else 1.0

    def in_words(shares: dict[str, float]) -> str:
        return " and ".join(f"{share_text(each, target)} on {split}" for split, each in shares.items())

    everything = f"all {len(stations):,} stations on offer, for {money(math.fsum(stations.cost), scenario)}"
    if scenario.instance.monotone:
        said = f"**The most that can be served** is {in_words(ceilings)}, as with {everything}."
    else:
        all_leased = np.ones(len(stations), bool)
        served = {split: evaluator.satisfaction(all_leased) for split, evaluator in evaluators.items()}
        said = (
            f"**The most that can be served** is no more than {in_words(ceilings)}, which all stations would "
            "serve if they did not interfere. No plan need come near that. Leasing more can serve less: "
            f"{everything}, serve {in_words(served)}."
        )
    if goal.kind == "target" and ceilings["train"] < target - ROUNDING:
        said += f" **So no plan can meet the {goal}.**"
    return said


def causes(scenario: Scenario, selection: Selection) -> list[str]:
    """Return the blocks on why demand goes unserved."""
    shares = shares_unserved(scenario.held_out or scenario.instance, selection)
    split = "test" if scenario.test else "train"
    if not any(shares.values()):
        return [f"Nothing, in the {split} samples."]
    remedies = dict(_REMEDIES)
    if scenario.instance.graded:
        remedies[Cause.NO_CAPACITY] += ", or better links"
    if not scenario.instance.monotone:
        remedies[Cause.NO_LEASED_LINK] += ", or less interference"
    rows = [
        [CAUSES[cause], remedies[cause], f"{share:.2%}" if share >= 5e-5 else "under 0.01%"]
        for cause, share in shares.items()
        if share > 0
    ]
    return [table(["why", "what would help", f"share of the {split} {demand_of(scenario)}"], rows, left=2)]


def worst_places(sites: Sequence[Site], unserved: Unserved) -> str:
    """Name the leased stations that are the nearest to the most unserved demand."""
    sites = [site for site in sites if np.isfinite(site.x + site.y)]
    placed = np.isfinite(unserved.x + unserved.y)
    if not (sites and placed.any()):
        return ""
    points = np.column_stack([unserved.x, unserved.y])[placed] / KM
    _, nearest = KDTree([(site.x, site.y) for site in sites]).query(points)
    rates = np.bincount(nearest, unserved.rate[placed])
    worst = [site for site in np.argsort(-rates, kind="stable")[:_PLACES_NAMED] if rates[site] > 0]
    places = [f"{markdown(sites[site].name)} ({format_rate(float(f'{rates[site]:.2g}'))})" for site in worst]
    said = f"By the nearest leased station, the most is around {'; '.join(places)}."
    if (unserved.cause == Cause.NO_CAPACITY).any():
        said += " Where stations are full, another optimal slicing may leave other points short."
    return said
