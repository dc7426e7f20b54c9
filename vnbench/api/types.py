"""The types of the arguments that several public functions share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Protocol, TypeAlias

from vnbench.model import Scenario, Selection
from vnbench.strategy.protocol import SelectionStrategy

# A bundled name, a TOML file or its folder, or a loaded scenario.
ScenarioLike: TypeAlias = str | Path | Scenario
# Text such as "ga[beta=0.7]", a strategy's class, or a configured object.
StrategyLike: TypeAlias = str | type[SelectionStrategy] | SelectionStrategy
# Station ids, as a list or as "s1,s7"; a plan file; or one true or false for each station.
SelectionLike: TypeAlias = str | Path | Iterable[str] | Sequence[int] | Selection
PluginFiles: TypeAlias = str | Path | Iterable[str | Path]


class DaskClient(Protocol):
    """A `dask.distributed.Client`. It is described here because Dask is optional."""

    def scheduler_info(self) -> object:
        """Return what the scheduler knows of its workers."""
