"""`tune`: searches a strategy's options on a suite's tuning draws."""

import contextlib
import logging
import shlex
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from vnbench.analysis.runs import capped_gap
from vnbench.api.types import PluginFiles
from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.report.wording import p_value
from vnbench.results.folder import FORMAT
from vnbench.results.privacy import scrubbed, shown_path
from vnbench.results.reference import Suite
from vnbench.strategy.specs import parse_strategies
from vnbench.streams import diverted_prints, each_message_once, silenced
from vnbench.study.arguments import as_list, parse_count, parse_jobs
from vnbench.study.backends.local import LocalPool
from vnbench.study.design import Entry, Study
from vnbench.study.runner import job_count, run_study
from vnbench.suites import tuning
from vnbench.suites.calibration import calibrated
from vnbench.suites.catalogue import cases_of, find_suite
from vnbench.suites.search_space import SearchSpace
from vnbench.text import counted, percent, printable

_MOST_TRIALS = 100_000

log = logging.getLogger("vnbench")


@dataclass(frozen=True, kw_only=True, repr=False)
class Tuning:
    """What `tune` found. Gaps are mean train gaps on the tuning draws, as shares of 1.

    Attributes:
        best: The best setting tried, as text that `strategies` takes.
        gap: Its gap on a seed that played no part in choosing it.
        untuned: The strategy with the searched options at their defaults, as such text.
        untuned_gap: Its gap on that seed. None if an option has no default.
        p: The p-value of Wilcoxon's test of the two, over the instances. None likewise.
        clearly_better: Whether `best` is significantly better, and by more than the margin of equivalence.
        trials: Each setting tried, with its gap in the search, in order.
        instances: The number of tuning draws that count.
        skipped: The number that the strategy declined in every trial.
        suite: The suite and its version.
        folder: The result folder. Give it as `out` to resume.
    """

    best: str
    gap: float
    untuned: str
    untuned_gap: float | None
    p: float | None
    clearly_better: bool
    trials: list[tuple[str, float]]
    instances: int
    skipped: int
    suite: str
    folder: Path

    def to_dict(self) -> dict[str, object]:
        """Convert the result to values that JSON can hold.

        Returns:
            What `vnbench tune --json` prints.
        """
        trials = [{"setting": setting, "gap": gap} for setting, gap in self.trials]
        return {"format": FORMAT, **asdict(self), "trials": trials, "folder": str(self.folder)}

    def __repr__(self) -> str:
        skipped = f", without the {self.skipped} that it declines" if self.skipped else ""
        lines = [
            f"Best of {counted(len(self.trials), 'trial')}: {self.best}",
            f"On another seed, its gap is {percent(self.gap, places=2)} over {self.instances} tuning draws "
            f"of suite {self.suite}{skipped}.",
        ]
        if self.untuned_gap is not None and self.p is not None:
            verdict = "The tuned setting is clearly better."
            if not self.clearly_better:
                verdict = "That is no clear gain: keep the defaults."
            gap = percent(self.untuned_gap, places=2)
            lines.append(f"That of {self.untuned} is {gap} (p: {p_value(self.p)}). {verdict}")
        return "\n".join(map(printable, lines))


def tune(
    strategy: str,
    *,
    suite: str = "quick",
    trials: int = 40,
    seed: int = 0,
    jobs: int | None = None,
    plugins: PluginFiles | None = None,
    out: str | Path | None = None,
    quiet: bool = False,
) -> Tuning:
    """Search a strategy's options on a suite's tuning draws, which are not those that it ranks on.

    It needs the extra `tune`. A trial is one run on each draw, within the suite's time limits.

    Args:
        strategy: Text such as `"mine[rate=0.01..0.5,order=a|b,size=8]"`: ranges, lists and fixed values. A
            range above 0 that spans a factor of 10 or more is searched on a logarithmic scale.
        suite: `"quick"` or `"standard"`.
        trials: How many settings to try.
        seed: The seed of the search among settings.
        jobs: How many runs are made at a time. By default the number of cores.
        plugins: Python files that define strategies.
        out: The result folder. One that exists is resumed. By default a new one in `runs/`.
        quiet: Whether to show warnings only, with no progress and none of the plugins' prints.

    Returns:
        The best setting, and whether it clearly beats the defaults.

    Raises:
        InputError: An argument, a file or the folder cannot be used, Optuna is missing, or no trial answered.

    Examples:
        >>> found = vnbench.tune("anneal[hot=0.02..0.5]", trials=20)
        >>> vnbench.compare(found.best, suite="quick")
    """
    files, folder = as_list(plugins or []), None if out is None else Path(out).expanduser()
    trials, jobs = parse_count(trials, "trials", most=_MOST_TRIALS), parse_jobs(jobs)
    seed = parse_count(seed, "seed", least=0, most=2**32 - 1)
    with silenced(quiet), diverted_prints(), each_message_once():
        loaded, chosen = Plugins(files), find_suite(suite)
        space = SearchSpace.parse(strategy, loaded)
        tuning.import_optuna()
        words = [
            "vnbench",
            "tune",
            scrubbed(strategy),
            "--suite",
            suite,
            f"--trials={trials}",
            f"--seed={seed}",
        ]
        command = shlex.join([*words, *(f"--plugin={shown_path(file)}" for file in files)])
        with contextlib.closing(LocalPool(job_count(jobs, len(chosen.tuning)), None)) as pool:
            runner = _TrialRunner(chosen, loaded, folder, pool, jobs, command)
            tried = tuning.search(space, trials, seed, runner.gaps)
            check = tuning.check(space, tried, runner.gaps)
    assert runner.folder
    return Tuning(
        **check._asdict(),
        best=tried.best,
        untuned=space.untuned,
        trials=list(zip(tried.settings, tried.gaps, strict=True)),
        instances=len(tried.instances),
        skipped=len(chosen.tuning) - len(tried.instances),
        suite=str(chosen),
        folder=runner.folder,
    )


class _TrialRunner:
    """Makes the runs of one setting after another, in one folder and one pool of workers."""

    def __init__(
        self,
        suite: Suite,
        plugins: Plugins,
        folder: Path | None,
        pool: LocalPool,
        jobs: int | None,
        command: str,
    ) -> None:
        self.folder = folder
        self._plugins, self._pool, self._command = plugins, pool, command
        self._bounds = {draw.label: draw.bound for draw in suite.tuning}
        nominal = Study(cases_of(suite.tuning, suite.seeds), [], suite=f"{suite}, tuning draws")
        self._study = calibrated(nominal, suite, folder, jobs, pool=pool)

    def gaps(self, setting: str, seed: int) -> tuning.Gaps:
        try:
            (spec,) = parse_strategies(setting, self._plugins)
            spec.build(spec.options)
        except InputError as error:
            log.warning("%s That setting is passed over.", error)
            return None
        study = replace(self._study, entries=[Entry(spec, seeds=[seed])])
        made = run_study(study, self._plugins, self.folder, command=self._command, pool=self._pool)
        self.folder = made.folder
        taken = [run for run in made if run.status != "unsupported"]
        return {run.scenario: capped_gap(run, self._bounds[run.scenario]) for run in taken}
