"""Where the fixed cases are, and what stands in for them."""

import os
import sys
from functools import cache
from pathlib import Path

DATA = Path(folder) if (folder := os.environ.get("VNBENCH_TEST_DATA")) else None


@cache
def source(name: str) -> str:
    """The scenario file of a fixed case, or else the name of the bundled scenario of its kind."""
    if DATA:
        return str(DATA / "cases" / name / "scenario.toml")
    if name == "fixed-town":
        sys.exit("Set VNBENCH_TEST_DATA: no bundled scenario can stand in for fixed-town.")
    bundled = "city" if name == "fixed-city" else name.replace("fixed-", "thesis-")
    print(f"VNBENCH_TEST_DATA is not set: {bundled} stands in for {name}.", file=sys.stderr)
    return bundled
