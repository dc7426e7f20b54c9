"""Whether the plan, or the order of the strategies, changes with the law that demand follows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vnbench.analysis.families import Families
from vnbench.analysis.grouping import grouped
from vnbench.analysis.leased import selection_of
from vnbench.analysis.overall import OverallRanking, kendall_tau, overall_ranking
from vnbench.analysis.runs import best_on_train
from vnbench.analysis.standings import contests, ranked_value
from vnbench.analysis.variants import siblings
from vnbench.model import Scenario
from vnbench.results.record import Run
from vnbench.slicing.evaluator import evaluator_for

_FIELD_KEY = re.compile(r"providers\.[^.]+\.field(\..*)?")
_DRAW_KEY = re.compile(r"providers\.[^.]+\.train\.draw")


class Transfer(NamedTuple):
    """The best plan under the first law, set against the best under another, on one draw.

    Attributes:
        cost: That of the other law's own plan.
        common: The stations in both plans, as a share of those in either.
        regret: How much more loss the first law's plan has there, as a share of the own plan's. It is on
            the test samples, if there are any.
    """

    cost: float
    common: float
    regret: float


class Law(NamedTuple):
    """One way to draw a scenario's demand, over all its draws.

    Attributes:
        base: The scenario's name.
        name: The law's.
        transfers: One for each draw with an α, on which the stations are those of the first law.
        ranking: Of the strategies, if there are several on several draws.
        tau: Kendall's τ between that order and the first law's.
    """

    base: str
    name: str
    transfers: list[Transfer]
    ranking: OverallRanking | None
    tau: float | None


def laws(
    runs: Sequence[Run],
    families: Families,
    sweeps: Mapping[str, Mapping[str, Any]],
    load: Callable[[str], Scenario],
) -> Iterator[list[Law]]:
    """Yield the laws of each scenario whose field was swept, the study's first one first.

    `sweeps` has the swept keys by scenario label, and `load` takes an instance's digest.
    """
    swept = [run for run in runs if any(map(_FIELD_KEY.fullmatch, sweeps[run.scenario]))]
    for own in grouped(swept, lambda run: families[run.scenario].base).values():
        if len(found := _laws_of(own, families, sweeps, load)) > 1:
            yield found


def _laws_of(
    runs: list[Run],
    families: Families,
    sweeps: Mapping[str, Mapping[str, Any]],
    load: Callable[[str], Scenario],
) -> list[Law]:
    names = _names({run.scenario: sweeps[run.scenario] for run in runs})
    by_law = grouped(runs, lambda run: names[run.scenario])
    keys = {key for label in names for key in sweeps[label] if _is_demand_key(key)}
    transfers: dict[str, list[Transfer]] = {name: [] for name in by_law}
    for _, variants in siblings(runs, families, keys):
        if names[variants[0][0].scenario] == names[runs[0].scenario]:
            for variant in variants:
                transfers[names[variant[0].scenario]] += _transfer(variants[0], variant, load)
    rankings = [
        overall_ranking(contests(own), lambda contest: families[contest.scenario].get("seed"))
        for own in by_law.values()
    ]
    base = families[runs[0].scenario].base
    return [
        Law(base, name, transfers[name], ranking, kendall_tau(rankings[0], ranking))
        for name, ranking in zip(by_law, rankings, strict=True)
    ]


def _is_demand_key(key: str) -> bool:
    return bool(_FIELD_KEY.fullmatch(key) or _DRAW_KEY.fullmatch(key))


def _names(sweeps: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """Name each scenario's law. A whole field goes by its model, unless two different ones have the same."""
    fields = {
        repr(value): value for keys in sweeps.values() for value in keys.values() if isinstance(value, dict)
    }
    uses = Counter(field.get("model") for field in fields.values())

    def part(key: str, value: Any) -> str:
        if _DRAW_KEY.fullmatch(key):
            return f"train draw {value}"
        if not isinstance(value, dict):
            return f"{key.rpartition('.')[2]}={value}"
        if "model" in value and uses[value["model"]] == 1:
            return str(value["model"])
        return ", ".join(f"{option}={setting}" for option, setting in value.items())

    return {
        label: ", ".join(part(key, value) for key, value in keys.items() if _is_demand_key(key))
        for label, keys in sweeps.items()
    }


def _transfer(first: list[Run], other: list[Run], load: Callable[[str], Scenario]) -> list[Transfer]:
    """Return the transfer between two variants of one draw, or nothing if their plans do not compare."""
    planned, own = best_on_train(first), best_on_train(other)
    if planned is None or own is None or own.alpha is None:
        return []
    origin, scenario = load(planned.instance).stations, load(own.instance)
    stations, least = scenario.stations, ranked_value(own)
    same_places = np.array_equal([origin.x, origin.y], [stations.x, stations.y], equal_nan=True)
    if not (least and same_places and np.array_equal(origin.id, stations.id)):
        return []
    selection = selection_of(stations, planned.selected)
    served = evaluator_for(scenario.held_out or scenario.instance).satisfaction(selection)
    loss = own.goal.measure_of(stations.cost_of(selection), served)
    before, after = set(planned.selected or ()), set(own.selected or ())
    common = len(before & after) / len(before | after) if before or after else 1.0
    return [Transfer(own.cost or 0.0, common, loss / least - 1)]
