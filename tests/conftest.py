import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("lab")

from lab import lab  # noqa: E402, F401


@pytest.fixture(scope="session")
def shared():
    """The folder with `cases/` and `data/`."""
    folder = os.environ.get("VNBENCH_TEST_DATA")
    if not folder:
        pytest.skip("set VNBENCH_TEST_DATA to the folder that holds cases/ and data/")
    return Path(folder)
