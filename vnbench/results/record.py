"""The record of one run: a line of `runs.jsonl`, and an entry of `compare --json`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, TypedDict

from vnbench.model import Goal
from vnbench.results.display import Summary, fine_percent, lease, plain
from vnbench.strategy.outcome import Ended
from vnbench.text import floored_percent

Status = Literal["optimal", "finished", "budget", "killed", "error", "unsupported"]
FAILURES = ("killed", "error")


@dataclass(frozen=True, slots=True)
class Score:
    """A selection's figures on the train or the test samples.

    Attributes:
        satisfaction: The weighted demand served ÷ offered, from 0 to 1.
        objective: The number that strategies minimise under the goal.
        providers: The share of each provider's demand that is served, by name.
        loss: cost + α · (1 − satisfaction). None under a target or a budget.
        feasible: Whether the selection meets the goal on these samples.
        standard_error: That of satisfaction, over the samples. None with one sample.
    """

    satisfaction: float
    objective: float
    providers: dict[str, float]
    loss: float | None
    feasible: bool
    standard_error: float | None


@dataclass(frozen=True, slots=True)
class Validation:
    """A plan's figures on validation samples, which played no part in making it.

    Attributes:
        satisfaction: The weighted demand served ÷ offered on those samples, from 0 to 1.
        lower: The one-sided lower confidence limit of the plan's expected satisfaction.
        confidence: The level of that limit, such as 0.95.
        samples: The number of validation samples.
    """

    satisfaction: float
    lower: float
    confidence: float
    samples: int


@dataclass(frozen=True, slots=True)
class CurvePoint:
    """One plan on the curve of satisfaction against cost, scored with its own cost as the budget.

    Attributes:
        selected: The ids of the stations to lease.
        cost: The cost of those stations.
        train: The plan's figures on the train samples. Its objective is minus its satisfaction.
        test: Its figures on the test samples, or None if there are none.
        bound: A lower bound on the train objective: no plan of this cost or less serves more than `-bound`.
    """

    selected: list[str]
    cost: float
    train: Score
    test: Score | None
    bound: float


class FrontPoint(TypedDict):
    """One trade-off on a run's front: station ids, their cost, and the train and test satisfaction."""

    selected: list[str]
    cost: float
    train: float
    test: float | None


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Run:
    """The record of one strategy's run on one scenario, goal and seed. vnbench works out every score itself.

    Attributes:
        scenario: The scenario's name with any swept keys, as in `thesis-case1[seed=2]`.
        alpha: The price of full satisfaction. None under a target or a budget.
        strategy: The strategy's name.
        options: The options that the user or the scenario gave.
        seed: The seed of the run's random numbers.
        status: `optimal`, `finished`, `budget`, `killed`, `error` or `unsupported`.
        message: Why the run failed or was declined, or another remark on how it ended.
        selected: The ids of the stations to lease. None with no answer; an empty list leases nothing.
        cost: The cost of those stations. None with no answer.
        train: The answer's figures on the train samples. None with no answer.
        test: Its figures on the test samples. None with no answer or no test samples.
        bound: A lower bound on the train objective that the strategy proved and no run refuted.
        seconds: The time on the run's clock, without imports, warm-up and scoring.
        cpu_seconds: The processor time over the same span.
        evaluations: The evaluations that the run counted.
        notes: What the strategy gave to `Search.note`.
        goal: What the run was asked to optimise.
        label: The strategy with the options that the user gave, as in `ga[beta=0.7]`.
        deterministic: Whether the strategy declares that the seed makes no difference.
        time_limit: The limit in seconds.
        max_evals: The limit on evaluations, if there was one.
        front: The trade-offs given to `Search.offer_front`, by rising cost. Each has `selected`, `cost`, and
            the satisfaction on `train` and on `test`.
        ended: The status before any bound is considered, so never `optimal`.
        claimed_bound: The last bound that the strategy gave in time, true or not.
        best_seen: The train objective of the best selection that the run evaluated or put on its front.
        key: The run's identity, which its attempts share.
        attempt: The number of this attempt, from 1.
        execution: Names the call of the strategy, and its trace. A run that is scored at several α has one.
        instance: The digest of the instance and its test samples.
        code: The digest of the strategy's code.
        setting: The digest of that code with the value of every option.
        environment: Names the versions and the processor, which `study.json` lists.
        scored_by: vnbench's version with a digest of its scoring code. Empty in records of version 0.1.0,
            whose `best_seen` is the strategy's unchecked claim.
        validation: From `solve` with a `confidence`, the check that the plan passed. Otherwise None.
        curve: From `solve` with `curve`, the best plans found at each cost, by rising cost. Otherwise None.
    """

    # The names are stored, and their order is that of a record's keys. A new field needs a default.
    scenario: str
    alpha: float | None
    strategy: str
    options: dict[str, object]
    seed: int
    status: Status
    message: str | None = None
    selected: list[str] | None = None
    cost: float | None = None
    train: Score | None = None
    test: Score | None = None
    bound: float | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    evaluations: int = 0
    notes: dict[str, object] = field(default_factory=dict)

    goal: Goal
    label: str
    deterministic: bool = False
    time_limit: float
    max_evals: int | None = None
    front: list[FrontPoint] = field(default_factory=list)

    # `status` and `bound` are worked out from these three, over all runs on the same instance and goal.
    ended: Ended
    claimed_bound: float | None = None
    best_seen: float | None = None

    key: str
    attempt: int = 1
    execution: str
    instance: str
    code: str
    setting: str = ""
    environment: str
    scored_by: str = ""

    # Only `solve` sets these, and a record without them has no such keys.
    validation: Validation | None = None
    curve: list[CurvePoint] | None = None

    @property
    def failed(self) -> bool:
        """Whether the run ended as `error` or `killed`."""
        return self.ended in FAILURES

    @property
    def gap(self) -> float | None:
        """The relative gap that the run's own bound proves for its answer. None without both."""
        if self.bound is None or self.train is None or not self.train.feasible:
            return None
        return self.goal.gap(self.train.objective, self.bound)

    def to_dict(self) -> dict[str, object]:
        """Convert the run to values that JSON can hold.

        Returns:
            The record as `runs.jsonl` stores it and `--json` prints it.
        """
        record = _as_dict(self)
        for key in ("train", "test", "goal"):
            if record[key] is not None:
                record[key] = _as_dict(record[key])
        del record["validation"], record["curve"]
        if self.validation:
            record["validation"] = asdict(self.validation)
        if self.curve is not None:
            record["curve"] = [asdict(point) for point in self.curve]
        return record

    @classmethod
    def from_dict(cls, record: Mapping[str, object]) -> "Run":
        """Make a run from a record.

        Args:
            record: What `to_dict` gave. Unknown keys, which a later version may add, are left out.

        Returns:
            The run as it was stored. Its bound is not checked against other runs.

        Raises:
            KeyError: The record lacks its goal or its scores.
            TypeError: It lacks another field, or one has the wrong form.
        """
        values = _with_scores(_known_fields(cls, record))
        values["goal"] = Goal(**values["goal"])
        if values.get("validation"):
            values["validation"] = Validation(**_known_fields(Validation, values["validation"]))
        if values.get("curve"):
            points = [_with_scores(_known_fields(CurvePoint, point)) for point in values["curve"]]
            values["curve"] = [CurvePoint(**point) for point in points]
        return cls(**values)

    def __repr__(self) -> str:
        parts = [plain(self._title())]
        if self.selected is not None and self.cost is not None and self.train:
            parts += [lease(self.selected, self.cost), satisfaction_in_words(self.train, self.test)]
        parts += [plain(remark) for remark in self._remarks()]
        return f"<Run of {'; '.join(parts)}>"

    def _repr_html_(self) -> str:
        if self.selected is None or self.cost is None or self.train is None:
            return Summary(self._title(), notes=self._remarks()).html()
        rows = score_rows(self.train, self.test, with_loss=self.alpha is not None)
        return Summary(self._title(), rows, [lease(self.selected, self.cost), *self._remarks()]).html()

    def _title(self) -> str:
        return f"{self.label} on {self.scenario}, {self.goal}, seed {self.seed}: {self.status}"

    def _remarks(self) -> list[str]:
        remarks = []
        if self.train is None:
            remarks.append("no answer")
        elif self.validation:
            remarks.append(validation_in_words(self.validation))
        elif not self.train.feasible:
            remarks.append("misses the goal")
        elif self.gap is not None and self.status != "optimal":
            remarks.append(f"proven gap {100 * self.gap:.4g}%")
        if self.message:
            remarks.append(self.message)
        return remarks


def task_name_of(run: Run) -> str:
    """Return the name of the task that a record came from, which its attempts share."""
    return run.execution.partition(".")[0]


def satisfaction_in_words(train: Score, test: Score | None) -> str:
    """Return a phrase such as "satisfaction 97.10% on train, 95.32% on test"."""
    words = f"satisfaction {fine_percent(train.satisfaction)} on train"
    if test:
        words += f", {fine_percent(test.satisfaction)} on test"
    return words


def validation_in_words(validation: Validation) -> str:
    """Return a phrase such as "at least 99.12% of unseen demand with 95% confidence"."""
    level = f"{100 * validation.confidence:.10g}%"
    return f"at least {floored_percent(validation.lower, 3)} of unseen demand with {level} confidence"


def score_rows(train: Score, test: Score | None, *, with_loss: bool) -> list[list[str]]:
    """Return a selection's figures as the rows of a `Summary`, with a column for each set of samples."""
    scores = {"train": train, "test": test} if test else {"train": train}
    rows = [["", *scores], ["satisfaction", *(fine_percent(score.satisfaction) for score in scores.values())]]
    if with_loss:
        rows.append(["loss", *(f"{score.loss:.6g}" for score in scores.values())])
    if len(train.providers) > 1:
        for name in train.providers:
            rows.append(
                [f"share of {name}", *(fine_percent(score.providers[name]) for score in scores.values())]
            )
    return rows


def _with_scores(values: dict[str, Any]) -> dict[str, Any]:
    """Turn the entries "train" and "test" into scores."""
    for key in ("train", "test"):
        if values[key]:
            values[key] = Score(**_known_fields(Score, values[key]))
    return values


def _known_fields(
    cls: type[Run | Score | Validation | CurvePoint], record: Mapping[str, object]
) -> dict[str, Any]:
    names = cls.__dataclass_fields__.keys()
    if record.keys() <= names:  # the usual case, and much the faster
        return dict(record)
    return {key: record[key] for key in record.keys() & names}


def _as_dict(value: Run | Score | Goal) -> dict[str, Any]:
    """Return a dataclass's fields, without the slow deep copy of `dataclasses.asdict`."""
    return {member.name: getattr(value, member.name) for member in fields(value)}
