"""`vnbench compare`: the flags of `vnbench.compare`, and the dry run."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import vnbench
from vnbench.cli.options import option
from vnbench.cli.output import announce_files


def compare(
    strategies: Annotated[
        list[str] | None, option("LIST", "Such as 'ga[beta=0.5|1],sdep'. `vnbench strategies` lists them.")
    ] = None,
    scenario: Annotated[list[str] | None, option("NAME|FILE", "May be repeated. Default: demo.")] = None,
    alpha: Annotated[list[str] | None, option("LIST", "Such as 10,20. Default: the scenario's.")] = None,
    target: Annotated[list[str] | None, option("LIST", "Least cost that serves each: 95%,99%.")] = None,
    budget: Annotated[list[str] | None, option("LIST", "Most served within each cost: 8,10.")] = None,
    seeds: Annotated[str | None, option("N", "Run seeds 0 to N-1, or a range: 10-19. Default: 10.")] = None,
    time_limit: Annotated[
        str | None, option("TIME", "Per run: 90, 90s or 5m. Default: the scenario's, or else 60s.")
    ] = None,
    max_evals: Annotated[str | None, option("N", "Evaluations per run, for repeatable results.")] = None,
    memory_limit: Annotated[str | None, option("SIZE", "Per run, with all its processes: 4GB.")] = None,
    jobs: Annotated[int | None, option("N", "Runs at a time. Default: the number of cores.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Make the runs on this Dask cluster.")] = None,
    plugin: Annotated[list[Path] | None, option("FILE.py", "A one-file plugin. May be repeated.")] = None,
    study: Annotated[Path | None, option("FILE", "A TOML file of scenarios, strategies and goals.")] = None,
    suite: Annotated[
        str | None, option("NAME", "quick or standard: rank among the bundled strategies' stored runs.")
    ] = None,
    out: Annotated[
        Path | None, option("DIR", "An existing one is resumed or extended. Default: a new one in runs/.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Make runs that ended as error or killed again.")
    ] = False,
    rerun: Annotated[
        list[str] | None, option("NAME", "Make this strategy's or label's runs again. May be repeated.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List the runs, and make none.")] = False,
    in_process: Annotated[
        bool, typer.Option("--in-process", help="Run unsupervised, for a debugger or a profiler.")
    ] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the runs as JSON.")] = False,
) -> None:
    """Run strategies on scenarios, and rank them."""
    from vnbench.report.terminal.console import plain_console
    from vnbench.report.terminal.results import print_standings

    request: dict[str, Any] = {
        "study": study,
        "suite": suite,
        "strategies": ",".join(strategies) if strategies else None,
        "scenario": scenario or None,
        "plugins": plugin or None,
        "alpha": ",".join(alpha) if alpha else None,
        "target": ",".join(target) if target else None,
        "budget": ",".join(budget) if budget else None,
        "seeds": seeds,
        "time_limit": time_limit,
        "max_evals": max_evals,
        "memory_limit": memory_limit,
    }
    if dry_run:
        _list_runs(request, out, jobs, retry_failed, rerun or [], as_json)
        return
    comparison = vnbench.compare(
        **request,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        report=not no_report,
        retry_failed=retry_failed,
        rerun=rerun,
        in_process=in_process,
    )
    if as_json:
        print(json.dumps(comparison.to_dict()))
    elif suite:
        print(comparison)
    else:
        print_standings(comparison.results.runs, plain_console())
    announce_files(comparison.folder, comparison.report)
    raise typer.Exit(int(comparison.failed))


def _list_runs(
    request: dict[str, Any],
    out: Path | None,
    jobs: int | None,
    retry_failed: bool,
    rerun: list[str],
    as_json: bool,
) -> None:
    from vnbench.api.request import CompareRequest
    from vnbench.report.terminal.console import plain_console
    from vnbench.report.terminal.preview import print_preview
    from vnbench.study.arguments import parse_jobs
    from vnbench.study.preview import preview
    from vnbench.suites.calibration import scaled, stored_scale

    study, plugins = CompareRequest(**request).resolve()
    if study.suite:
        study = scaled(study, stored_scale(study, out) or 1.0)
    found = preview(study, plugins, out, parse_jobs(jobs), retry_failed, rerun)
    if as_json:
        print(json.dumps(found.to_dict()))
    else:
        print_preview(found, plain_console())
