"""Choosing attributes: which columns supervise a fit, and as what kind."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from esbm.errors import InputError
from esbm.model.cohesions import COHESIONS, Categorical, Cohesion, known_text

Attributes = str | Iterable[str] | Mapping[str, Cohesion | str] | None

# Up to this many distinct whole numbers are taken for the codes of categories.
MOST_CODES = 10
# Every group keeps a count for every category.
MOST_CATEGORIES = 5_000


def choose_cohesions(table: pd.DataFrame, attributes: Attributes) -> dict[str, Cohesion]:
    """The cohesion for each chosen column, scaled to it.

    Columns that are only named are categorical, as in the paper. A mapping gives each column a
    cohesion, the name of a kind, or "auto" for `guess_kind`.
    """
    if attributes is None:
        return {}
    names = [attributes] if isinstance(attributes, str) else list(attributes)
    chosen = {}
    for name in names:
        if name not in table.columns:
            offer = ", ".join(map(repr, table.columns))
            remedy = f"Choose from {offer}." if offer else "Add a file of attributes first."
            raise InputError(f"The network has no attribute called {name!r}. {remedy}")
        choice = attributes[name] if isinstance(attributes, Mapping) else Categorical()
        cohesion = _cohesion(choice, table[name]).scaled_to(table[name])
        if isinstance(cohesion, Categorical) and table[name].nunique() > MOST_CATEGORIES:
            raise InputError(
                f"The attribute {name!r} has more than {MOST_CATEGORIES:,} different values, so it "
                "cannot serve as categories. Leave it out, or treat it as a number."
            )
        chosen[name] = cohesion
    return chosen


def _cohesion(choice: Cohesion | str, column: pd.Series) -> Cohesion:
    if isinstance(choice, Cohesion):
        return choice
    kind = guess_kind(column) if choice == "auto" else choice
    if kind not in COHESIONS:
        raise InputError(
            f"{choice!r} is not a kind of attribute. Choose from {', '.join(COHESIONS)} and auto."
        )
    return COHESIONS[kind]()


def guess_kind(column: pd.Series) -> str:
    """ "categorical", "ordinal", "count" or "continuous".

    A few whole numbers may be codes, so they are categorical: that guess assumes the least.
    """
    if isinstance(column.dtype, pd.CategoricalDtype) and not column.dtype.ordered:
        return "categorical"
    text = known_text(column)[1]
    numbers = pd.to_numeric(text, errors="coerce").to_numpy(float)
    if not len(text) or not np.isfinite(numbers).all() or text.str.match(r"\+|0\d").any():
        return "categorical"
    if (numbers != np.round(numbers)).any():
        return "continuous"
    if text.nunique() <= MOST_CODES:
        return "ordinal" if isinstance(column.dtype, pd.CategoricalDtype) else "categorical"
    # Counts start near zero and stay modest. Ages, years and sums of money do not.
    return "count" if 0 <= numbers.min() <= 1 and numbers.mean() <= 20 else "continuous"


def looks_like_id(column: pd.Series) -> bool:
    """Whether nearly every node has its own label, which says nothing about groups."""
    text = known_text(column)[1]
    if len(text) < 5 or text.nunique() < 0.9 * len(text):
        return False
    if guess_kind(column) == "categorical":
        return True
    numbers = pd.to_numeric(text).to_numpy(float)
    whole = bool((numbers == np.round(numbers)).all())
    serial = np.ptp(numbers) < 1.2 * len(numbers) or numbers.min() >= 1e8
    return whole and bool(serial)


def attribute_warnings(table: pd.DataFrame, names: Iterable[str]) -> list[str]:
    """A sentence for each chosen column that cannot help."""
    warnings = []
    for name in names:
        if known_text(table[name])[1].nunique() < 2:
            warnings.append(f"The attribute {name!r} has fewer than two different values.")
        elif looks_like_id(table[name]):
            warnings.append(
                f"The attribute {name!r} looks like an id: nearly every node has its own value, so "
                "it says nothing about groups. It is best left out."
            )
    return warnings
