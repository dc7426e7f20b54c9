"""`compare`: runs a study, and reports on it."""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from vnbench.api.request import CompareRequest
from vnbench.api.types import DaskClient, PluginFiles, ScenarioLike, StrategyLike
from vnbench.report.terminal.progress import progress
from vnbench.report.terminal.ranking import rankings
from vnbench.results.comparison import Comparison
from vnbench.results.reader import Results
from vnbench.results.reference import SuiteResults, checked_against, with_reference
from vnbench.streams import each_message_once, silenced
from vnbench.study.arguments import as_list, parse_jobs
from vnbench.study.runner import run_study
from vnbench.suites.calibration import calibrated
from vnbench.suites.catalogue import copy_reference, find_suite


def compare(
    strategies: StrategyLike | Sequence[StrategyLike] | None = None,
    scenario: ScenarioLike | Iterable[ScenarioLike] | None = None,
    *,
    alpha: float | str | Iterable[float | str] | None = None,
    target: float | str | Iterable[float | str] | None = None,
    budget: float | str | Iterable[float | str] | None = None,
    seeds: int | str | Iterable[int] | None = None,
    time_limit: float | str | None = None,
    max_evals: int | str | None = None,
    memory_limit: float | str | None = None,
    jobs: int | None = None,
    scheduler: str | DaskClient | None = None,
    plugins: PluginFiles | None = None,
    study: str | Path | None = None,
    suite: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
    retry_failed: bool = False,
    rerun: str | Iterable[str] | None = None,
    in_process: bool = False,
    quiet: bool = False,
) -> Comparison:
    """Run strategies on scenarios, score every answer, and keep the runs in a result folder.

    Args:
        strategies: Text such as `"ga[beta=0.5|1],sdep"`, a class, a configured object, or a list of these.
        scenario: A bundled name, a TOML file, a loaded scenario, or a list of these. By default `"demo"`.
        alpha: One or more prices of full satisfaction. By default the scenario's, if there is no other goal.
        target: One or more shares of demand to serve at the least cost: `0.99` or `"95%,99%"`.
        budget: One or more costs within which to serve the most.
        seeds: A count, which means the seeds from 0, a list of seeds, or a range: `"10-19"`. By default 10.
        time_limit: For each run: seconds, or text such as `"5m"`. By default the scenario's, or else 60 s.
        max_evals: The most evaluations that a run may use. It makes answers repeatable.
        memory_limit: For each run with all its processes: bytes, or text such as `"4 GB"`.
        jobs: How many runs are made at a time. By default the number of cores.
        scheduler: The address of a Dask scheduler, or a `Client`, to make the runs on.
        plugins: Python files that define strategies or models.
        study: A TOML study file, in place of `strategies` and `scenario`. The other arguments beat its keys.
        suite: `"quick"` or `"standard"`, in place of scenarios, goals and limits. The strategies, if any, are
            then ranked among the suite's stored runs, under time limits that are scaled to this machine.
        out: The result folder. One that exists is resumed or extended. By default a new one in `runs/`.
        report: Whether to write `report.md` in the folder.
        retry_failed: Whether to make the runs that ended as `error` or `killed` again.
        rerun: Names or labels of strategies whose runs are made again. The old attempts stay on file.
        in_process: Whether to run unsupervised in this process, for a debugger or a profiler. A strategy's
            exceptions then pass through.
        quiet: Whether to show warnings only, with no progress and none of the plugins' prints.

    Returns:
        The runs that were asked for, new and stored alike. A run that failed is among them, with its status.

    Raises:
        InputError: An argument, a file, the folder or the cluster cannot be used.

    Examples:
        >>> runs = vnbench.compare("greedy,anneal", "demo", seeds=3, max_evals=500)
        >>> [(run.label, run.cost) for run in runs]
        >>> vnbench.compare("anneal[hot=0.3]", suite="quick").standings
    """
    request = CompareRequest(
        study=study,
        suite=suite,
        strategies=strategies,
        scenario=scenario,
        plugins=plugins,
        alpha=alpha,
        target=target,
        budget=budget,
        seeds=seeds,
        time_limit=time_limit,
        max_evals=max_evals,
        memory_limit=memory_limit,
    )
    folder, jobs = None if out is None else Path(out).expanduser(), parse_jobs(jobs)
    with silenced(quiet), each_message_once():
        design, loaded = request.resolve()
        chosen = None if suite is None else find_suite(suite, folder)
        if chosen and design.entries:
            design = calibrated(design, chosen, folder, jobs, scheduler=scheduler, in_process=in_process)
        with contextlib.nullcontext() if in_process or quiet else progress() as watcher:
            comparison = run_study(
                design,
                loaded,
                folder,
                jobs=jobs,
                scheduler=scheduler,
                retry_failed=retry_failed,
                rerun=[] if rerun is None else as_list(rerun),
                in_process=in_process,
                command=request.command(design),
                watcher=watcher,
            )
        results = comparison.results
        if chosen:
            copy_reference(chosen, comparison.folder)
            results = with_reference(results)
        comparison = _ranked(comparison, results)
        if not report:
            return comparison
        from vnbench.report.document import report_on

        return replace(comparison, report=report_on(results))


def _ranked(comparison: Comparison, results: Results) -> Comparison:
    """Give a comparison the tables that it shows, and that of a suite its standings."""
    if not isinstance(results, SuiteResults):
        return replace(comparison, _rankings=rankings)
    from vnbench.analysis.suite import SuiteRanking  # these are slow to import
    from vnbench.report.suite_wording import summary

    ranking, suite = SuiteRanking(results), results.suite
    facts = {
        "name": suite.name,
        "version": suite.version,
        "time_scales": results.scales,
        "calibration_error": suite.calibration_error,
    }
    return replace(
        comparison,
        runs=checked_against(suite, comparison.runs),
        standings=ranking.standings(),
        _rankings=lambda runs: [summary(ranking)],
        _suite=facts,
    )
