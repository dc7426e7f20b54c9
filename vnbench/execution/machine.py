"""Describes where a run is made: versions and the processor, and nothing that names the machine."""

import contextlib
import functools
import math
import os
import platform
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

_ALWAYS_RECORDED = ("numba", "numpy", "scipy")
# The solvers that a modelling library loads without importing them.
_SOLVERS_OF = {"mip": ("cbcbox", "highspy")}


@functools.cache
def environment(imports: frozenset[str]) -> dict[str, Any]:
    """Return the environment for a run's record, as JSON. `imports` are those of the strategy's code."""
    names = {*_ALWAYS_RECORDED, *imports}
    for name in imports:
        names.update(_SOLVERS_OF.get(name, ()))
    packages = {}
    for name in sorted(names - sys.stdlib_module_names - {"vnbench"}):
        with contextlib.suppress(PackageNotFoundError, ValueError):
            packages[name] = version(name)
    return {
        "vnbench": version("vnbench"),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": cores(),
        "packages": packages,
    }


def cores() -> int:
    """Return the number of cores that this process may use, which a batch system or a container can limit."""
    count = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        count = len(os.sched_getaffinity(0))
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, math.floor(quota / period))
    return max(1, count)


@functools.cache
def _processor() -> str:
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()
