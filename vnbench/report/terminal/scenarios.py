"""What `vnbench scenarios` says: as facts for JSON, and as tables."""

import dataclasses
import inspect
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table

from vnbench.hooks import Plugins, RegisteredClass
from vnbench.model import Sample, Scenario
from vnbench.options import options_of
from vnbench.scenario import bundled, read_recipe
from vnbench.scenario.grid import Box
from vnbench.scenario.projection import DEGREES, convert
from vnbench.text import one_line
from vnbench.units import format_length, format_rate

Facts = dict[str, Any]


def catalogue(plugins: Plugins) -> Facts:
    recipes = [read_recipe(name, plugins) for name in bundled()]
    return {
        "format": 1,
        "scenarios": [
            {
                "name": recipe.name,
                "description": recipe.keys.description,
                "stations": sum(group.count or 0 for group in recipe.keys.stations),
                "samples": recipe.train_shape[0],
                "points": sum(recipe.train_shape[1].values()),
            }
            for recipe in recipes
        ],
        "field_models": _models(plugins.field_models),
        "link_models": _models(plugins.link_models),
    }


def summary(scenario: Scenario) -> Facts:
    instance, stations = scenario.instance, scenario.stations
    samples = instance.samples
    offered = sum(np.bincount(s.provider, s.demand, len(instance.providers)) for s in samples)
    demands = np.asarray(offered / len(samples)).tolist()
    reaching = np.zeros(len(stations), bool)
    for sample in samples:
        reaching[sample.links.indices] = True
    return {
        "format": 1,
        "name": scenario.name,
        "alpha": scenario.alpha,
        "time_limit": scenario.time_limit,
        "stations": len(stations),
        "idle_stations": int((~reaching).sum()),
        "cost": math.fsum(stations.cost),
        "capacity": math.fsum(stations.capacity),
        "demand": math.fsum(demands),
        "providers": [
            {"name": provider.name, "weight": provider.weight, "demand": demand}
            for provider, demand in zip(instance.providers, demands, strict=True)
        ],
        "geometric": instance.geometric,
        "graded": instance.graded,
        "crs": scenario.crs,
        "extent": _extent(scenario),
        "train": _split(samples),
        "test": _split(scenario.test) if scenario.test else None,
        "notes": list(scenario.notes),
    }


def print_catalogue(facts: Facts) -> None:
    scenarios = _table("scenario", "stations", "train", "")
    for each in facts["scenarios"]:
        shape = f"{each['samples']} × {each['points']:,}"
        scenarios.add_row(each["name"], f"{each['stations']:,}", shape, each["description"])
    console = _console()
    console.print(scenarios)
    for kind in ("field", "link"):
        table = _table(f"{kind} model", "options", "")
        for model in facts[f"{kind}_models"]:
            table.add_row(model["name"], ", ".join(model["options"]), model["description"])
        console.print("", table)


def print_summary(facts: Facts) -> None:
    table = _table("scenario", one_line(facts["name"]))
    for label, text in _lines(facts):
        table.add_row(label, one_line(text))
    console = _console()
    console.print(table)
    if facts["notes"]:
        notes = Table.grid(padding=(0, 1))
        notes.add_column()
        notes.add_column(overflow="fold")
        for note in facts["notes"]:
            notes.add_row("-", one_line(note))
        console.print("", notes)
    if "export" in facts:
        console.print(f"\nWrote {facts['export']}", soft_wrap=True)


def _lines(facts: Facts) -> list[tuple[str, str]]:
    lines = [("stations", f"{facts['stations']:,}, costing {facts['cost']:,.6g} in all")]
    if facts["idle_stations"]:
        lines.append(("", f"{facts['idle_stations']:,} of them in range of no train point"))
    if extent := facts["extent"]:
        pixel = f", in pixels of {format_length(extent['pixel'])}" if extent["pixel"] else ""
        lines.append(
            ("extent", f"{format_length(extent['width'])} × {format_length(extent['height'])}{pixel}")
        )
        if extent["bbox"]:
            lines.append(
                ("", "longitude {0:.4f} to {2:.4f}, latitude {1:.4f} to {3:.4f}".format(*extent["bbox"]))
            )
    times = facts["capacity"] / facts["demand"]
    lines.append(("capacity", f"{format_rate(facts['capacity'])}, {times:,.2f} times the demand"))
    lines.append(("demand", format_rate(facts["demand"])))
    for provider in facts["providers"] if len(facts["providers"]) > 1 else ():
        lines.append(
            ("", f"{provider['name']}: {format_rate(provider['demand'])}, weight {provider['weight']:g}")
        )
    origin = "from positions and ranges" if facts["geometric"] else "from tables"
    lines.append(("links", f"{origin}, {'graded' if facts['graded'] else '0 or 1'}"))
    for name in ("train", "test"):
        if split := facts[name]:
            shape = f"{split['samples']:,} × {split['points'] / split['samples']:,.6g} points"
            lines.append((name, f"{shape}; {split['unreached']:.2%} of the demand is out of reach"))
        else:
            lines.append((name, "none"))
    if facts["alpha"] is not None:
        lines.append(("α", f"{facts['alpha']:.10g}"))
    return lines


def _models(offered: Mapping[str, RegisteredClass]) -> list[Facts]:
    return [
        {"name": name, "options": list(options_of(each.cls)), "description": _first_line(each.cls)}
        for name, each in offered.items()
    ]


def _first_line(cls: type) -> str:
    text = inspect.getdoc(cls) or ""
    generated = dataclasses.is_dataclass(cls) and text.startswith(f"{cls.__name__}(")
    return "" if generated else text.partition("\n")[0]


def _split(samples: Sequence[Sample]) -> Facts:
    missed = math.fsum(sample.demand[np.diff(sample.links.indptr) == 0].sum() for sample in samples)
    return {
        "samples": len(samples),
        "points": sum(len(sample.demand) for sample in samples),
        "links": sum(int(sample.links.nnz) for sample in samples),
        "unreached": missed / math.fsum(sample.demand.sum() for sample in samples),
    }


def _extent(scenario: Scenario) -> Facts | None:
    """Of the fields' grid, or else of the stations."""
    field = next((provider.field for provider in scenario.instance.providers if provider.field), None)
    placed = ~np.isnan(scenario.stations.x)
    if field:
        rows, columns = field.demand.shape
        box = Box(
            field.west, field.south, field.west + columns * field.pixel, field.south + rows * field.pixel
        )
    elif placed.any():
        box = Box.around(scenario.stations.x[placed], scenario.stations.y[placed])
    else:
        return None
    return {
        "west": box.west,
        "south": box.south,
        "width": box.width,
        "height": box.height,
        "pixel": field.pixel if field else None,
        "bbox": list(Box.around(*convert(*box.outline(), scenario.crs, DEGREES))) if scenario.crs else None,
    }


def _table(*headings: str) -> Table:
    table = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, no_wrap=not index, overflow="fold")
    return table


def _console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)
