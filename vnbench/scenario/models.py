"""Calls a plugin's model, and checks all that it returns. `link_model` adds what only link models have."""

import contextlib
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from vnbench.errors import InputError, suggest
from vnbench.hooks import RegisteredClass
from vnbench.model import Floats
from vnbench.options import configure, options_of
from vnbench.scenario.schema import ModelConfig
from vnbench.streams import diverted_prints


@dataclass(frozen=True)
class CheckedModel:
    """A field or link model whose faults become an `InputError` that names it.

    Attributes:
        model: The plugin's object, with its options set.
        source: Its source code, or else its plugin's name and version.
        where: The start of its error messages.
        registered: Its class, with the plugin that it comes from.
    """

    model: Any
    source: str
    where: str
    registered: RegisteredClass

    @classmethod
    def from_config(cls, config: ModelConfig, known: Mapping[str, RegisteredClass], where: str) -> Self:
        """Look up the model that a scenario names, and set its options."""
        if config.model not in known:
            raise InputError(
                f"{where}: unknown model '{config.model}'. {suggest(config.model, known)} "
                "A model in a file of your own needs --plugin FILE."
            )
        where = f"{where}: model '{config.model}'"
        chosen = known[config.model]
        with chosen.imports():
            return cls(configure(chosen.cls, config.options, where), _source_code(chosen), where, chosen)

    @property
    def identity(self) -> list[object]:
        """All that decides its results: its name, options and source code."""
        options = {key: getattr(self.model, key) for key in options_of(type(self.model))}
        return [self.model.name, options, self.source]

    def density(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        """Return a field model's density, with a row for each `y` and a column for each `x`."""
        values = self._call("density", (len(y), len(x)), x, y, rng)
        if not (np.isfinite(values.sum()) and values.min() >= 0 and values.any()):
            raise InputError(
                f"{self.where}: densities must be finite, 0 or more, and not all 0, but range from "
                f"{values.min():g} to {values.max():g}. Check the model's options."
            )
        return values

    def _call(self, method: str, shape: tuple[int, ...], *arguments: object, **keywords: object) -> Floats:
        with self._guarded(method):
            values = np.asarray(getattr(self.model, method)(*arguments, **keywords), dtype=float)
        if values.shape != shape:
            raise InputError(f"{self.where}: {method} returned shape {values.shape}. Return shape {shape}.")
        return values

    @contextlib.contextmanager
    def _guarded(self, method: str) -> Iterator[None]:
        try:
            # What a plugin prints must not end up in a command's JSON output.
            with self.registered.imports(), diverted_prints(), np.errstate(over="ignore"):
                yield
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{self.where}: {method} raised {type(error).__name__}: {error}. Mend the plugin."
            ) from error


def _source_code(registered: RegisteredClass) -> str:
    if registered.file:
        siblings, _ = registered.file.dependencies()
        return registered.file.source + "".join(siblings[name].text for name in sorted(siblings))
    try:
        return inspect.getsource(sys.modules[registered.cls.__module__])
    except (OSError, TypeError, KeyError):
        return f"{registered.plugin} {registered.version}"
