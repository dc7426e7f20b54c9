"""What the commands say on standard error, beside their results."""

import logging
import sys
from pathlib import Path

log = logging.getLogger("vnbench")


class _StandardError(logging.Handler):
    """Looks up `sys.stderr` each time, because a progress display replaces it while it is shown."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


def show_log() -> None:
    """Send vnbench's notices and warnings to standard error."""
    log.handlers = [_StandardError()]
    log.propagate = False
    log.setLevel(logging.INFO)


def announce_files(folder: Path, report: Path | None) -> None:
    """Say where the results and the report are."""
    log.info("Results: %s", folder)
    if report:
        log.info("Report:  %s", report)
