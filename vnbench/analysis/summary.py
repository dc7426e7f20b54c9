"""The facts that `vnbench scenarios` gives: what is on offer, and what one scenario holds."""

import dataclasses
import inspect
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vnbench.hooks import Plugins, RegisteredClass
from vnbench.model import Interference, Sample, Scenario
from vnbench.options import options_of
from vnbench.scenario import bundled, read_recipe
from vnbench.scenario.geometry.grid import Box
from vnbench.scenario.geometry.projection import DEGREES, convert

Facts = dict[str, Any]  # ready for JSON


def catalogue(plugins: Plugins) -> Facts:
    """List the bundled scenarios, and the field and link models."""
    recipes = [read_recipe(name, plugins) for name in bundled()]
    return {
        "format": 1,
        "scenarios": [
            {
                "name": recipe.name,
                "description": recipe.config.description,
                "stations": sum(group.generated for group in recipe.config.stations),
                "samples": recipe.train_shape[0],
                "points": sum(recipe.train_shape[1].values()),
            }
            for recipe in recipes
        ],
        "field_models": _models(plugins.field_models),
        "link_models": _models(plugins.link_models),
    }


def summary(scenario: Scenario) -> Facts:
    """Describe a built scenario: its stations, demand, extent and samples."""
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
        "interference": _interference(instance.interference),
        "crs": scenario.crs,
        "extent": _extent(scenario),
        "train": _split(samples),
        "test": _split(scenario.test) if scenario.test else None,
        "notes": list(scenario.notes),
    }


def _models(offered: Mapping[str, RegisteredClass]) -> list[Facts]:
    return [
        {"name": name, "options": list(options_of(each.cls)), "description": _first_line(each.cls)}
        for name, each in offered.items()
    ]


def _first_line(cls: type) -> str:
    """Return the first line of a class's docstring, unless `dataclass` generated it."""
    text = inspect.getdoc(cls) or ""
    generated = dataclasses.is_dataclass(cls) and text.startswith(f"{cls.__name__}(")
    return "" if generated else text.partition("\n")[0]


def _interference(interference: Interference | None) -> Facts | None:
    if interference is None:
        return None
    return {"activity": interference.activity, "channels": len(np.unique(interference.channel))}


def _split(samples: Sequence[Sample]) -> Facts:
    """Count the samples, points and links, and the share of demand that no station reaches."""
    missed = math.fsum(sample.demand[np.diff(sample.links.indptr) == 0].sum() for sample in samples)
    return {
        "samples": len(samples),
        "points": sum(len(sample.demand) for sample in samples),
        "links": sum(int(sample.links.nnz) for sample in samples),
        "unreached": missed / math.fsum(sample.demand.sum() for sample in samples),
    }


def _extent(scenario: Scenario) -> Facts | None:
    """Return the extent of the fields' grid, or else of the stations."""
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
