"""What a built scenario keeps in order to draw further samples."""

from typing import Protocol

from vnbench.model.instance import Floats, Sample, Stations


class Sampler(Protocol):
    """Draws samples of unseen demand: of the test samples' shape if those are drawn, else of the train's.

    Within a sample, the points are independent of each other.
    """

    @property
    def stations(self) -> Stations:
        """The stations that the samples' links lead to, which may include some that were since forbidden."""

    @property
    def split(self) -> str:
        """Whose shape the samples have: "test" or "train"."""

    @property
    def points(self) -> Floats:
        """Each provider's mean number of points in a sample."""

    @property
    def demand(self) -> Floats:
        """Each provider's mean demand in a sample, which its points share equally."""

    @property
    def poisson(self) -> bool:
        """Whether any provider's number of points varies."""

    def draw(self, count: int, stream: str) -> tuple[Sample, ...]:
        """Draw samples that are independent of the train and test samples, and of every other stream."""
