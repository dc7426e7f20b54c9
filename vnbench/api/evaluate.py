"""`evaluate`, which scores a given selection, and `load_scenario`."""

from dataclasses import asdict, dataclass
from pathlib import Path

from vnbench.api.selection import parse_selection
from vnbench.api.types import PluginFiles, ScenarioLike, SelectionLike
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario
from vnbench.results.display import Summary, lease, plain
from vnbench.results.record import Score, satisfaction_in_words, score_rows
from vnbench.results.scoring import Scorer
from vnbench.scenario import read_recipe
from vnbench.strategy.option_text import plain_value
from vnbench.study.arguments import as_list
from vnbench.units import NUMBER


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The scores of one selection, as `evaluate` returns them.

    Attributes:
        scenario: The scenario's name.
        alpha: The price of full satisfaction. If it is None, the scores' objective and loss are the cost.
        selected: The ids of the leased stations.
        cost: Their total cost.
        train: The score on the train samples.
        test: The score on the test samples, or None if the scenario has none.
    """

    scenario: str
    alpha: float | None
    selected: list[str]
    cost: float
    train: Score
    test: Score | None

    def to_dict(self) -> dict[str, object]:
        """Convert the scores to plain data.

        Returns:
            What `vnbench evaluate --json` prints. Without an `alpha`, each objective and loss is None.
        """
        record = asdict(self)
        if self.alpha is None:
            for split in ("train", "test"):
                if record[split] is not None:
                    record[split].update(objective=None, loss=None)
        return {"format": 1, **record}

    def __repr__(self) -> str:
        figures = f"{lease(self.selected, self.cost)}; {satisfaction_in_words(self.train, self.test)}"
        return f"<Evaluation on {plain(self.scenario)}: {figures}>"

    def _repr_html_(self) -> str:
        title = self.scenario if self.alpha is None else f"{self.scenario}, {Goal('alpha', self.alpha)}"
        rows = score_rows(self.train, self.test, with_loss=self.alpha is not None)
        return Summary(title, rows, [lease(self.selected, self.cost)]).html()


def load_scenario(source: str | Path, *, plugins: PluginFiles | None = None) -> Scenario:
    """Read a scenario, and build its stations and its train and test samples.

    Args:
        source: A bundled name such as `"demo"`, a TOML file, or a folder that holds `scenario.toml`.
        plugins: Python files that define the field or link models which the scenario names.

    Returns:
        A scenario to pass to `compare`, `solve` or `evaluate`.

    Raises:
        InputError: The scenario, or a file that it names, cannot be used.
    """
    return read_recipe(source, Plugins(as_list(plugins or []))).build()


def evaluate(
    scenario: ScenarioLike,
    select: SelectionLike,
    *,
    alpha: float | str | None = None,
    plugins: PluginFiles | None = None,
) -> Evaluation:
    """Score a selection of stations on a scenario's train and test samples.

    Args:
        scenario: A bundled name, a TOML file or a loaded scenario.
        select: Station ids, as a list or as `"s1,s7"`, quoted as in CSV; or a plan file such as
            `leased.csv`; or one true or false for each station. Required stations are added. Text that is
            both an id and a file's name is the id.
        alpha: The price of full satisfaction. By default the scenario's.
        plugins: Python files that define the field or link models which the scenario names.

    Returns:
        The selection's cost and scores.

    Raises:
        InputError: The scenario or the plan file cannot be used, or a station is unknown or given twice.
    """
    price = None
    if alpha is not None:
        price = NUMBER.parse(plain_value(alpha), "alpha")
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, plugins=plugins)
    if price is None:
        price = scenario.alpha
    selection = parse_selection(select, scenario)
    cost, train, test = Scorer(scenario).score(selection, Goal("alpha", price or 0.0))
    return Evaluation(scenario.name, price, scenario.stations.id[selection].tolist(), cost, train, test)
