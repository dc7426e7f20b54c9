"""What the builder is given."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from vnbench.scenario.link_model import LinkModel
from vnbench.scenario.models import CheckedModel
from vnbench.scenario.readers.files.archive import unpack
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.schema import FileConfig, ScenarioConfig


@dataclass(frozen=True, eq=False)
class BuildInputs:
    """A scenario's keys, with the files and models that they name.

    Attributes:
        config: The checked keys.
        where: The scenario as the user named it, which starts each message about it.
        files: Each file's path, by its name in the scenario.
        field_models: The field model of each provider that has one, by the provider's name.
        link_model: The model in `[links]`.
        cleanup: Deletes what one build has unpacked.
    """

    config: ScenarioConfig
    where: str
    files: Mapping[str, Path]
    field_models: Mapping[str, CheckedModel]
    link_model: LinkModel
    cleanup: ExitStack = field(default_factory=ExitStack)

    @property
    def optional_columns(self) -> list[str]:
        """The columns of stations that are read only because the link model or interference uses them."""
        return [*self.link_model.columns, *(["channel"] if self.config.interference else [])]

    def data_file(self, config: FileConfig) -> DataFile:
        """Return the file that a table of keys names, or the one within it if it is an archive."""
        assert config.file is not None
        return unpack(DataFile(self.files[config.file], config, self.cleanup))
