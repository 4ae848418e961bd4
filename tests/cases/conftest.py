import pytest

from esbm.cases import Store
from tests.cases.support import Turnstile, nodes_file, ties_file


@pytest.fixture
def open_store(tmp_path, monkeypatch):
    """Opens the same data folder each time, as a restart does. One run goes at a time."""
    monkeypatch.setattr("esbm.cases.store.processors", lambda: 2)
    stores = []

    def opened(**options):
        if stores:
            stores[-1].close(60)
        stores.append(Store(tmp_path / "data", **options))
        return stores[-1]

    yield opened
    stores[-1].close()


@pytest.fixture
def store(open_store):
    return open_store(checkpoint_seconds=0)


@pytest.fixture
def case(store):
    case = store.create("ann")
    case.load(ties_file(), nodes_file())
    return case


@pytest.fixture
def hold(store):
    """hold(n) lets the store's runs take n steps. SHORT's burn-in is 8, and its sampling 6."""
    turnstiles = []

    def held(steps):
        store._threads = turnstile = Turnstile(steps)
        turnstiles.append(turnstile)
        return turnstile

    yield held
    for turnstile in turnstiles:
        turnstile.opened.set()
