from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of outside data, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the outside data (../shared/data) are not beside this checkout")
    return SHARED
