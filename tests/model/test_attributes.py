import numpy as np
import pandas as pd
import pytest

import esbm
from esbm.model.attributes import choose_cohesions, guess_kind, looks_like_id
from tests.networks import TRIANGLES, network_of, table


@pytest.mark.parametrize(
    ("values", "kind", "is_id"),
    [
        (["boss", "aff", None] * 10, "categorical", False),
        ([1, 2, 3] * 10, "categorical", False),
        ([*range(15)] * 2, "count", False),
        ([*range(20, 35)] * 2, "continuous", False),
        (np.linspace(0.5, 9, 30), "continuous", False),
        ([f"07009000{i:02}" for i in range(30)], "categorical", True),
        ([f"P{i}" for i in range(30)], "categorical", True),
        (range(100, 130), "continuous", True),
        ([None] * 30, "categorical", False),
    ],
)
def test_guesses(values, kind, is_id):
    column = pd.Series(list(values))
    assert (guess_kind(column), looks_like_id(column)) == (kind, is_id)


def test_defaults_are_scaled_to_the_column():
    chosen = choose_cohesions(table(), {"cell": "auto", "arrests": "count", "age": "auto"})
    assert chosen["cell"].alpha == {"a": 1, "b": 1, "c": 1}
    assert chosen["arrests"].shape / chosen["arrests"].rate == pytest.approx(2.6)
    assert chosen["age"].mean == pytest.approx(31.5)
    numbers = pd.DataFrame({"rank": ["10", "9", None, "2"]})
    assert choose_cohesions(numbers, {"rank": "ordinal"})["rank"].levels == ("2", "9", "10")


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        (["town"], "no attribute called 'town'. Choose from 'cell'"),
        ({"cell": "count"}, "'a', which is not a number"),
        ({"age": "count"}, "24.5, which is not a count"),
        ({"rank": "ordinal"}, "Give its levels in order"),
        ({"rank": esbm.Ordinal(["low", "top"])}, "the value 'mid'"),
        ({"cell": "colour"}, "not a kind of attribute"),
    ],
)
def test_unusable_attributes_are_refused(attributes, message):
    with pytest.raises(esbm.InputError, match=message):
        choose_cohesions(table(), attributes)


def test_a_blank_attribute_changes_nothing_and_an_id_is_warned_of():
    columns = pd.DataFrame({"blank": [None] * 6, "alias": list("abcdef")})
    network, options = network_of(TRIANGLES, attributes=columns), {"seed": 1, "sweeps": 50}
    blank = esbm.fit(network, attributes="blank", **options)
    assert np.array_equal(blank.draws, esbm.fit(network, **options).draws)
    assert "looks like an id" in esbm.fit(network, attributes=["alias"], **options).notes[-1]
