"""`evaluate`, the score of a given selection, and `load_scenario`."""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario, Selection, Stations
from vnbench.scenario import read_recipe
from vnbench.study.arguments import as_list
from vnbench.study.display import Summary, lease, plain
from vnbench.study.record import Score, satisfaction_in_words, score_rows
from vnbench.study.scoring import Scorer
from vnbench.units import NUMBER


@dataclass(frozen=True, repr=False)
class Evaluation:
    """Without an `alpha`, the scores' objective and loss are left out of `to_dict`, and are the cost here."""

    scenario: str
    alpha: float | None
    selected: list[str]
    cost: float
    train: Score
    test: Score | None

    def to_dict(self) -> dict[str, Any]:
        record = {"format": 1, **asdict(self)}
        for score in filter(None, (record["train"], record["test"])) if self.alpha is None else ():
            score.update(objective=None, loss=None)
        return record

    def __repr__(self) -> str:
        figures = f"{lease(self.selected, self.cost)}; {satisfaction_in_words(self.train, self.test)}"
        return f"<Evaluation on {plain(self.scenario)}: {figures}>"

    def _repr_html_(self) -> str:
        title = self.scenario if self.alpha is None else f"{self.scenario}, {Goal('alpha', self.alpha)}"
        rows = score_rows(self.train, self.test, with_loss=self.alpha is not None)
        return Summary(title, rows, [lease(self.selected, self.cost)]).html()


def load_scenario(source: str | Path, *, plugins: Any = None) -> Scenario:
    """Builds a bundled scenario or a TOML file. `plugins` are files that offer field or link models."""
    return read_recipe(source, Plugins(as_list(plugins or []))).build()


def evaluate(
    scenario: str | Path | Scenario, select: Any, *, alpha: float | str | None = None, plugins: Any = None
) -> Evaluation:
    """Scores a selection: station ids as a list or as "s1,s7", or one true or false per station."""
    given = (
        None if alpha is None else NUMBER.parse(as_list(alpha)[0] if np.isscalar(alpha) else alpha, "alpha")
    )
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, plugins=plugins)
    price = scenario.alpha if given is None else given
    selection = _selection(select, scenario.stations)
    cost, train, test = Scorer(scenario).score(selection, Goal("alpha", price or 0.0))
    return Evaluation(scenario.name, price, scenario.stations.id[selection].tolist(), cost, train, test)


def _selection(select: Any, stations: Stations) -> Selection:
    wanted = (
        [name.strip() for name in select.split(",") if name.strip()]
        if isinstance(select, str)
        else as_list(select)
    )
    if wanted and all(isinstance(each, bool | np.bool_) for each in wanted):
        if len(wanted) != len(stations):
            raise InputError(
                f"select has {len(wanted)} values. Give one for each of {len(stations)} stations."
            )
        return np.array(wanted, dtype=bool)
    known = set(stations.id.tolist())
    names = Counter(map(str, wanted))
    for name, times in names.items():
        if name not in known:
            raise InputError(f"select: unknown station '{name}'. {suggest(name, stations.id.tolist())}")
        if times > 1:
            raise InputError(f"select: station '{name}' is given {times} times. Give each once.")
    return np.array([name in names for name in stations.id.tolist()])
