"""`compare`: run a study, and report on it."""

import contextlib
import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from vnbench.api.request import Request
from vnbench.report.progress import progress
from vnbench.report.ranking import rankings
from vnbench.streams import silenced
from vnbench.study.arguments import as_list, parse_count
from vnbench.study.comparison import Comparison
from vnbench.study.runner import run_study

log = logging.getLogger("vnbench")


def compare(
    strategies: Any = None,
    scenario: Any = None,
    *,
    alpha: Any = None,
    seeds: Any = None,
    time_limit: float | str | None = None,
    max_evals: int | str | None = None,
    memory_limit: float | str | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    plugins: Any = None,
    study: str | Path | None = None,
    out: str | Path | None = None,
    report: bool = True,
    retry_failed: bool = False,
    rerun: str | Iterable[str] | None = None,
    in_process: bool = False,
    quiet: bool = False,
) -> Comparison:
    """Runs strategies on scenarios, and keeps every run in the folder `out`.

    `strategies` are text such as "ga[beta=0.5|1],sdep", classes or configured objects. A `scenario` is a
    name, a path or a loaded one. These two, `alpha` and `plugins` take one value or a list. `seeds` is a
    count or a list, and `scheduler` a Dask address or `Client`.
    """
    request = Request(
        study=study,
        strategies=strategies,
        scenario=scenario,
        plugins=plugins,
        alpha=alpha,
        seeds=seeds,
        time_limit=time_limit,
        max_evals=max_evals,
        memory_limit=memory_limit,
    )
    with silenced(quiet), _each_warning_once():
        design, loaded = request.resolve()
        with contextlib.nullcontext() if in_process or quiet else progress() as watcher:
            comparison = run_study(
                design,
                loaded,
                None if out is None else Path(out).expanduser(),
                jobs=None if jobs is None else parse_count(jobs, "jobs"),
                scheduler=scheduler,
                retry_failed=retry_failed,
                rerun=[] if rerun is None else as_list(rerun),
                in_process=in_process,
                command=request.command(design),
                watcher=watcher,
            )
        comparison = replace(comparison, _rankings=rankings)
        if not report:
            return comparison
        from vnbench.report.document import write_report

        return replace(comparison, report=write_report(comparison.folder))


@contextlib.contextmanager
def _each_warning_once() -> Iterator[None]:
    """The folder is read before the runs, after them and for the report, with the same faults."""
    seen = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in seen
        seen.add(record.getMessage())
        return new

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
