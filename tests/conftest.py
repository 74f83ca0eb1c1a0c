import os
import signal
from pathlib import Path

import pytest

pytest.register_assert_rewrite("reference")


@pytest.fixture(autouse=True, scope="session")
def _hear_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of outside instances."""
    folder = os.environ.get("DUALMATCH_DATA")
    if not folder:
        pytest.skip("needs the outside data: set DUALMATCH_DATA to its folder")
    assert Path(folder).is_dir(), f"DUALMATCH_DATA is {folder}, which is not a folder"
    return Path(folder)
