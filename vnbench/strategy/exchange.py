"""The file through which runs that work side by side learn of the best selection among them."""

import contextlib
import math
import struct
from dataclasses import dataclass
from pathlib import Path

from vnbench.strategy.events import Candidate

_OBJECTIVE = struct.Struct("<d")


@dataclass(frozen=True)
class Exchange:
    """Holds one selection and its objective. Only the caller writes it, once it has scored the selection."""

    path: Path

    def write(self, candidate: Candidate, objective: float) -> None:
        """Replace the selection in one step, so that no run reads a part of it."""
        draft = self.path.with_suffix(".new")
        with contextlib.suppress(OSError):  # on a full disk, each run goes on alone
            draft.write_bytes(_OBJECTIVE.pack(objective) + candidate.bits)
            draft.replace(self.path)

    def read(self) -> tuple[Candidate | None, float]:
        """Return the selection and its objective, or None and infinity if there is none yet."""
        try:
            content = self.path.read_bytes()
        except OSError:
            return None, math.inf
        return Candidate(content[_OBJECTIVE.size :]), _OBJECTIVE.unpack_from(content)[0]
