"""The Prior page's choice of how many groups to expect."""

from __future__ import annotations

from dataclasses import fields, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import streamlit as st

from esbm.advice import PRIOR_ADVICE
from esbm.arrays import Floats
from esbm.cases import Case
from esbm.figures import prior_groups
from esbm.model.priors import PRIORS, Gnedin, Prior, pmf_quantile
from esbm.ui.widgets import bound, chart, metrics, reporting

FEWEST_NODES = 4
"""With fewer, there is no range of numbers to choose from."""
MOST_EVEN_STEPS = 200

SYMBOLS = {
    "gamma": "γ (gamma)",
    "alpha": "α (alpha)",
    "sigma": "σ (sigma)",
    "beta": "β (beta)",
    "max_groups": "Most groups",
}


@lru_cache(maxsize=64)
def law(prior: Prior, n_nodes: int) -> Floats:
    return prior.groups_pmf(n_nodes)


@lru_cache(maxsize=256)
def tuned(family: type[Prior], groups: float, n_nodes: int) -> Prior:
    return family.with_expected_groups(groups, n_nodes)


def chosen_prior(case: Case) -> Prior:
    return case.choices.prior or Gnedin()


def expected_groups(case: Case, n_nodes: int) -> float:
    return case.choices.expected_groups or chosen_prior(case).expected_groups(n_nodes)


def slider_value(case: Case, n_nodes: int) -> int:
    return int(np.clip(round(expected_groups(case, n_nodes)), 2, n_nodes - 1))


def prior_controls(case: Case, n_nodes: int) -> None:
    prior = chosen_prior(case)
    family = next(key for key, kind in PRIORS.items() if type(prior) is kind)

    def tune(kind: type[Prior], groups: int) -> None:
        if n_nodes < FEWEST_NODES:
            case.choose(prior=kind(), expected_groups=None)
        else:
            case.choose(prior=tuned(kind, groups, n_nodes), expected_groups=groups)

    value = slider_value(case, n_nodes)
    if n_nodes >= FEWEST_NODES:
        slider: Any = partial(st.slider, min_value=2, max_value=n_nodes - 1)
        if n_nodes > MOST_EVEN_STEPS:  # most of an even scale would be numbers that nobody expects
            spaced = {int(float(f"{step:.2g}")) for step in np.geomspace(30, n_nodes / 2, 50)}
            slider = partial(st.select_slider, options=sorted({*range(2, 30), *spaced, value}))
        save = partial(tune, type(prior))
        bound(slider, "How many groups do you expect?", value, save, key=f"expected-{n_nodes}")
    bound(
        st.selectbox,
        "Prior",
        family,
        lambda key: tune(PRIORS[key], value),
        key="family",
        options=list(PRIORS),
        format_func=lambda key: PRIORS[key].name,
    )
    st.caption(PRIOR_ADVICE[family])
    st.toggle(
        "Overlay the four priors",
        key="overlay",
        disabled=n_nodes < FEWEST_NODES,
        help="Each is tuned to the same mean number of groups.",
        persist_state="session",
    )
    with st.expander("Exact hyperparameters", key="exact-prior"):
        hyperparameters(prior, lambda new: case.choose(prior=new, expected_groups=None), SYMBOLS)


def hyperparameters(owner: Any, save: Any, labels: dict[str, str], key: str = "") -> None:
    """A box for each of these fields of a dataclass. `save` gets the changed copy."""

    def change(name: str, value: Any) -> None:
        save(replace(owner, **{name: value}))

    with st.container(horizontal=True):
        for field in fields(owner):
            if field.name not in labels:
                continue
            whole, value = str(field.type) == "int", getattr(owner, field.name)
            with st.container(width=150):
                bound(
                    partial(st.number_input, value=None)
                    if field.default is None
                    else st.number_input,
                    labels[field.name],
                    value if whole or value is None else float(value),
                    partial(change, field.name),
                    key=f"{type(owner).__name__}{key}-{field.name}",
                    step=1 if whole else 0.05,
                    format="%d" if whole else "%g",
                    placeholder="Auto",
                )


def prior_plot(case: Case, n_nodes: int) -> None:
    prior, mean = chosen_prior(case), expected_groups(case, n_nodes)
    laws = {prior.name: law(prior, n_nodes)}
    low, median, high = (pmf_quantile(laws[prior.name], level) for level in (0.05, 0.5, 0.95))
    metrics({"Mean": f"{mean:,.1f}", "Median": median, "90% range": f"{low:,} to {high:,}"})
    if st.session_state.get("overlay") and n_nodes >= FEWEST_NODES:
        with reporting():
            for kind in PRIORS.values():
                if kind is not type(prior):
                    laws[kind.name] = law(tuned(kind, mean, n_nodes), n_nodes)
    chart(prior_groups(laws, 290), "prior", alt="The prior chance of each number of groups")
