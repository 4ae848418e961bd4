import sys
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
MAIN = sys.modules["__main__"]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    # Streamlit's AppTest leaves its script as __main__, which a spawned process would run again.
    sys.modules["__main__"] = MAIN


@pytest.fixture(scope="session")
def shared_data():
    """The folder of outside data, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the outside data (../shared/data) are not beside this checkout")
    return SHARED
