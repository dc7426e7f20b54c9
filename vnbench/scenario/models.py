"""A plugin's field or link model, with a check on all that it returns."""

import inspect
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vnbench.errors import InputError, suggest
from vnbench.hooks import RegisteredClass
from vnbench.model import Floats
from vnbench.options import configure, options_of
from vnbench.scenario.schema import Model
from vnbench.streams import diverted_prints


@dataclass(frozen=True)
class PluggedModel:
    model: Any
    source: str
    where: str
    offered: RegisteredClass

    @classmethod
    def choose(cls, keys: Model, offered: Mapping[str, RegisteredClass], where: str) -> "PluggedModel":
        if keys.model not in offered:
            raise InputError(
                f"{where}: unknown model '{keys.model}'. {suggest(keys.model, offered)} "
                "A model in a file of your own needs --plugin FILE."
            )
        where = f"{where}: model '{keys.model}'"
        chosen = offered[keys.model]
        with chosen.imports():
            return cls(configure(chosen.cls, keys.options, where), _source(chosen), where, chosen)

    @property
    def identity(self) -> list[Any]:
        options = {key: getattr(self.model, key) for key in options_of(type(self.model))}
        return [self.model.name, options, self.source]

    def density(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        values = self._call("density", (len(y), len(x)), x, y, rng)
        if not (np.isfinite(values.sum()) and values.min() >= 0 and values.any()):
            raise InputError(
                f"{self.where}: densities must be finite, 0 or more, and not all 0, but range from "
                f"{values.min():g} to {values.max():g}. Check the model's options."
            )
        return values

    def quality(self, distance: Floats, reach: Floats) -> Floats:
        values = self._call("quality", distance.shape, distance, reach)
        if not ((values >= 0) & (values <= 1)).all():
            raise InputError(
                f"{self.where}: qualities range from {values.min():g} to {values.max():g}. "
                "Return numbers from 0 to 1."
            )
        return values

    def _call(self, method: str, shape: tuple[int, ...], *arguments: Any) -> Floats:
        try:
            with self.offered.imports(), diverted_prints(), np.errstate(over="ignore"):
                values = np.asarray(getattr(self.model, method)(*arguments), dtype=float)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{self.where}: {method} raised {type(error).__name__}: {error}. Mend the plugin."
            ) from error
        if values.shape != shape:
            raise InputError(f"{self.where}: {method} returned shape {values.shape}. Return shape {shape}.")
        return values


def _source(offered: RegisteredClass) -> str:
    if offered.file:
        siblings, _ = offered.file.dependencies()
        return offered.file.source + "".join(siblings[name].text for name in sorted(siblings))
    try:
        return inspect.getsource(sys.modules[offered.cls.__module__])
    except (OSError, TypeError, KeyError):
        return f"{offered.plugin} {offered.version}"
