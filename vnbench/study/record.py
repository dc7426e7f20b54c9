"""The record of one run: a line of `runs.jsonl`, and an entry of `compare --json`."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from vnbench.model import Goal
from vnbench.strategy.outcome import Ended
from vnbench.study.display import Summary, lease, percent, plain

Status = Literal["optimal", "finished", "budget", "killed", "error", "unsupported"]
FAILURES = ("killed", "error")


@dataclass(frozen=True, slots=True)
class Score:
    """A selection's figures on the train or the test samples."""

    satisfaction: float
    objective: float
    providers: dict[str, float]
    loss: float | None  # None under a target or a budget
    feasible: bool
    standard_error: float | None  # of satisfaction, over the samples; None with one sample


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Run:
    scenario: str  # with any swept keys, as in "thesis-case1[seed=2]"
    alpha: float | None
    strategy: str
    options: dict[str, Any]  # those given by the user or the scenario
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
    notes: dict[str, Any] = field(default_factory=dict)

    goal: Goal
    label: str  # the strategy with the options that the user gave, as in "ga[beta=0.7]"
    deterministic: bool = False
    time_limit: float
    max_evals: int | None = None
    # Each has "selected", "cost", and the satisfaction on "train" and on "test".
    front: list[dict[str, Any]] = field(default_factory=list)

    # `status` and `bound` are worked out from these three, over all runs on the same instance and goal.
    ended: Ended
    claimed_bound: float | None = None
    best_seen: float | None = None

    key: str  # the run's identity; its attempts share it
    attempt: int = 1
    execution: str  # names the trace; records of one run that was scored at several α share it
    instance: str  # the digest of the instance and its test samples
    code: str  # the digest of the strategy's code
    setting: str = ""  # the digest of that code with the value of every option
    environment: str  # names the versions and the processor
    scored_by: str = ""  # vnbench's version and a digest of its scoring code; empty in older records

    @property
    def failed(self) -> bool:
        return self.ended in FAILURES

    @property
    def gap(self) -> float | None:
        """The gap that the run's own bound proves for its answer."""
        if self.bound is None or self.train is None or not self.train.feasible:
            return None
        return self.goal.gap(self.train.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        record = _as_dict(self)
        for key in ("train", "test", "goal"):
            record[key] = record[key] and _as_dict(record[key])
        return record

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> "Run":
        """Leaves out keys that it does not know, which a later release may add within one format."""
        scores = {key: record[key] and Score(**_known(Score, record[key])) for key in ("train", "test")}
        return cls(**{**_known(cls, record), **scores, "goal": Goal(**record["goal"])})

    def __repr__(self) -> str:
        parts = [plain(self._title())]
        if self.selected is not None and self.cost is not None and self.train:
            parts += [lease(self.selected, self.cost), satisfaction_in_words(self.train, self.test)]
        return f"<Run of {'; '.join(parts + [plain(remark) for remark in self._remarks()])}>"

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
        elif not self.train.feasible:
            remarks.append("misses the goal")
        elif self.gap is not None and self.status != "optimal":
            remarks.append(f"proven gap {100 * self.gap:.4g}%")
        if self.message:
            remarks.append(self.message)
        return remarks


def satisfaction_in_words(train: Score, test: Score | None) -> str:
    """Return a phrase such as "satisfaction 97.10% on train, 95.32% on test"."""
    words = f"satisfaction {percent(train.satisfaction)} on train"
    if test:
        words += f", {percent(test.satisfaction)} on test"
    return words


def score_rows(train: Score, test: Score | None, *, with_loss: bool) -> list[list[str]]:
    """Return a selection's figures as the rows of a `Summary`, with a column for each set of samples."""
    scores = {"train": train, "test": test} if test else {"train": train}
    rows = [["", *scores], ["satisfaction", *(percent(score.satisfaction) for score in scores.values())]]
    if with_loss:
        rows.append(["loss", *(f"{score.loss:.6g}" for score in scores.values())])
    if len(train.providers) > 1:
        for name in train.providers:
            rows.append([f"share of {name}", *(percent(score.providers[name]) for score in scores.values())])
    return rows


def _known(cls: Any, record: dict[str, Any]) -> dict[str, Any]:
    names = cls.__dataclass_fields__.keys()
    return record if record.keys() <= names else {key: record[key] for key in record.keys() & names}


def _as_dict(value: Any) -> dict[str, Any]:
    return {member.name: getattr(value, member.name) for member in fields(value)}
