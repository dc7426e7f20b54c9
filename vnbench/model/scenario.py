"""A benchmark case once it is built: the instance, and all that strategies must not see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from vnbench.model.background import Background
from vnbench.model.instance import Instance, Sample, Stations
from vnbench.model.sampler import Sampler


@dataclass(frozen=True, eq=False)
class Scenario:
    """A benchmark case, built and ready to run. `load_scenario` makes one.

    Attributes:
        name: Its name in tables and records.
        instance: The stations, the providers and the train samples: all that a strategy may see.
        test: The held-out samples.
        alpha: Its own α, if it has one.
        time_limit: Its own time limit for a run, in seconds, if it has one.
        strategy_options: The options that it sets, by strategy.
        crs: The projection of `x` and `y`, in a form that pyproj reads. None for plain metres.
        station_rows: For each station, the cells of its row in the user's file, by heading. Empty for a
            generated one.
        notes: What was understood of the files, one sentence each.
    """

    name: str
    instance: Instance
    test: tuple[Sample, ...] = ()
    alpha: float | None = None
    time_limit: float | None = None
    strategy_options: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    crs: str | None = None
    station_rows: Sequence[Mapping[str, str]] = ()
    notes: tuple[str, ...] = ()
    # Draws the samples that `solve` checks a confident plan on. None if the points come from files.
    _sampler: Sampler | None = field(default=None, repr=False)
    _background: Background = field(default_factory=Background, repr=False)

    @property
    def stations(self) -> Stations:
        """The sites on offer."""
        return self.instance.stations

    @property
    def held_out(self) -> Instance | None:
        """The instance with the test samples in place of the train samples."""
        return replace(self.instance, samples=self.test) if self.test else None
