"""Searches a strategy's options with Optuna's TPE sampler, and checks the best on another seed."""

import contextlib
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from types import ModuleType
from typing import NamedTuple

import numpy as np

from vnbench.analysis.overall import MARGIN
from vnbench.analysis.statistics import LEVEL, signed_rank_sum, wilcoxon
from vnbench.errors import InputError
from vnbench.suites.search_space import SearchSpace
from vnbench.text import percent

SEARCH_SEED, CHECK_SEED = 0, 1  # of the runs
_MOST_RANDOM_TRIALS = 10

# A setting's gap on each instance that it did not decline. None if the strategy refuses its options.
Gaps = Mapping[str, float] | None
# Runs a setting, given as text, with a seed.
Measure = Callable[[str, int], Gaps]

log = logging.getLogger("vnbench")


class Trials(NamedTuple):
    """The settings tried, in order, with their mean gaps on the instances that any of them took."""

    settings: list[str]
    gaps: list[float]
    instances: list[str]

    @property
    def best(self) -> str:
        return self.settings[self.gaps.index(min(self.gaps))]


class Check(NamedTuple):
    """The best setting against the untuned one, on a seed that played no part in choosing it."""

    gap: float
    untuned_gap: float | None
    p: float | None
    clearly_better: bool


def import_optuna() -> ModuleType:
    try:
        import optuna
    except ImportError:
        raise InputError(
            "tune needs Optuna. Install vnbench with the extra `tune`, as in pip install '.[tune]'."
        ) from None
    return optuna


def search(space: SearchSpace, trials: int, seed: int, measure: Measure) -> Trials:
    """Try settings one after another. The first has the defaults, as far as the space holds them."""
    optuna = import_optuna()
    sampler = optuna.samplers.TPESampler(
        seed=seed, n_startup_trials=min(_MOST_RANDOM_TRIALS, 1 + trials // 3)
    )
    settings: list[str] = []
    measured: list[Gaps] = []
    instances: dict[str, float] = {}
    with _warnings_only(optuna):
        study = optuna.create_study(sampler=sampler)
        study.enqueue_trial(dict(space.defaults))
        for number in range(1, trials + 1):
            trial = study.ask()
            settings.append(space.draw(trial))
            measured.append(measure(settings[-1], SEARCH_SEED))
            instances |= measured[-1] or {}
            gap = fmean(_on(list(instances), measured[-1]) or [1.0])
            study.tell(trial, gap)
            log.info("Trial %d of %d: gap %s with %s", number, trials, percent(gap, places=2), settings[-1])
    gaps = [fmean(_on(list(instances), own) or [1.0]) for own in measured]
    if min(gaps) == 1:
        raise InputError(
            f"no trial of {space.name} gave a valid answer on any instance. "
            f"`vnbench plugin check {space.name}` may show why."
        )
    return Trials(settings, gaps, list(instances))


def check(space: SearchSpace, trials: Trials, measure: Measure) -> Check:
    """Run the best setting again, since the least of many noisy gaps flatters it."""
    tuned = _on(trials.instances, measure(trials.best, CHECK_SEED))
    untuned = measure(space.untuned, CHECK_SEED)
    if untuned is None:
        return Check(fmean(tuned), None, None, clearly_better=False)
    before = _on(trials.instances, untuned)
    gains = np.subtract(before, tuned).round(9)
    p = wilcoxon(gains)
    clearly_better = p <= LEVEL and signed_rank_sum(gains) > 0 and float(gains.mean()) > MARGIN
    return Check(fmean(tuned), fmean(before), p, clearly_better)


def _on(instances: Sequence[str], gaps: Gaps) -> list[float]:
    """Return the gaps on these instances. Declining one that another setting took must not pay."""
    return [(gaps or {}).get(instance, 1.0) for instance in instances]


@contextlib.contextmanager
def _warnings_only(optuna: ModuleType) -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)
