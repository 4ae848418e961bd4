"""The options that choose the model and the sampler's settings."""

from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any, Literal

from esbm.commands.options import pairs, panel
from esbm.errors import InputError
from esbm.model.cohesions import COHESIONS, Categorical, Cohesion, Ordinal
from esbm.model.priors import PRIORS, Prior
from esbm.model.ties import TIE_MODELS
from esbm.network import Network
from esbm.records.phrases import listed, quoted

_model = panel("The model")
_sampler = panel("The sampler")

ModelChoice = Callable[[Network], dict[str, Any]]
"""Gives the arguments of `esbm.fit`, some of which depend on the network."""


def choose_model(
    attribute: Annotated[
        list[str] | None,
        _model("An attribute that helps to form the groups. Repeatable.", metavar="COLUMN"),
    ] = None,
    kind: Annotated[
        list[str] | None,
        _model(
            "Use an attribute as categorical (the default), ordinal, count, continuous or auto.",
            metavar="COLUMN=KIND",
        ),
    ] = None,
    levels: Annotated[
        list[str] | None,
        _model("Use an attribute as ordinal, with these levels.", metavar="COLUMN=LOW,...,HIGH"),
    ] = None,
    attribute_alpha: Annotated[
        float, _model("α of categorical attributes. Smaller expects purer groups.")
    ] = 1.0,
    prior: Annotated[
        Literal["gn", "dp", "py", "dm"],
        _model("Gnedin, Dirichlet process, Pitman-Yor or Dirichlet-multinomial."),
    ] = "gn",
    expected_groups: Annotated[
        float | None, _model("Tune the prior to expect this many groups.", metavar="N")
    ] = None,
    prior_parameter: Annotated[
        list[str] | None, _model("Such as gamma=0.3. Repeatable.", metavar="NAME=NUMBER")
    ] = None,
    ties: Annotated[
        Literal["bernoulli", "poisson", "gaussian", "degree-corrected"],
        _model("Ties as present or absent, counts, weights, or counts with each node's activity."),
    ] = "bernoulli",
    tie_parameter: Annotated[
        list[str] | None, _model("Such as a=0.5. Repeatable.", metavar="NAME=NUMBER")
    ] = None,
    binary: Annotated[
        bool, _model("Count each tie once, under poisson or degree-corrected.", "--binary")
    ] = False,
    directed: Annotated[bool, _model("Keep the ties' direction.", "--directed")] = False,
    two_mode: Annotated[
        bool, _model("Group both modes, without projection.", "--two-mode")
    ] = False,
) -> ModelChoice:
    categorical = Categorical(attribute_alpha)
    attributes: dict[str, Cohesion | str] = dict.fromkeys(attribute or (), categorical)
    for column, name in pairs("--kind", kind):
        attributes[column] = categorical if COHESIONS.get(name) is Categorical else name
    for column, text in pairs("--levels", levels):
        attributes[column] = Ordinal(text.split(","))

    tie_values = _numbers("--tie-parameter", tie_parameter, TIE_MODELS[ties])
    if binary and ties == "gaussian":
        raise InputError("The gaussian model needs weights. Leave out --binary, or change --ties.")
    if binary and ties != "bernoulli":
        tie_values["binary"] = True
    tie_model = TIE_MODELS[ties](**tie_values)
    prior_values = _numbers("--prior-parameter", prior_parameter, PRIORS[prior])

    def arguments(network: Network) -> dict[str, Any]:
        # Each mode has its own partition, and a projection keeps the first mode.
        n_nodes = network.modes[0] if network.modes else network.n_nodes
        return {
            "prior": _prior(PRIORS[prior], prior_values, expected_groups, n_nodes),
            "attributes": attributes,
            "ties": tie_model,
            "directed": directed,
            "two_mode": two_mode,
        }

    return arguments


def choose_settings(
    seed: Annotated[int | None, _sampler("The same seed gives the same result.")] = None,
    effort: Annotated[
        Literal["quick", "standard", "thorough"], _sampler("How much work to allow.")
    ] = "standard",
    method: Annotated[
        Literal["auto", "gibbs"], _sampler("gibbs is the paper's Algorithm 1 alone.")
    ] = "auto",
    chains: Annotated[int | None, _sampler("By default 4, or 2 for quick.")] = None,
    burn_in: Annotated[int | None, _sampler("By default, until the chains settle.")] = None,
    sweeps: Annotated[int | None, _sampler("After burn-in. By default, until converged.")] = None,
    thin: Annotated[int | None, _sampler("Keep one sweep in this many.")] = None,
) -> dict[str, Any]:
    return {
        "seed": seed,
        "effort": effort,
        "method": method,
        "chains": chains,
        "burn_in": burn_in,
        "sweeps": sweeps,
        "thin": thin,
    }


def _prior(family: Any, values: dict[str, Any], expected: float | None, n_nodes: int) -> Prior:
    if expected is None:
        return family(**values)
    if solved := [name for name in values if name not in ("sigma", "max_groups")]:
        raise InputError(f"--expected-groups sets {solved[0]} itself. Give only one of the two.")
    return family.with_expected_groups(expected, n_nodes, **values)


def _numbers(flag: str, texts: list[str] | None, kind: Any) -> dict[str, Any]:
    names = [field.name for field in fields(kind) if field.name != "binary"]
    values = {}
    for name, text in pairs(flag, texts):
        if name not in names:
            raise InputError(
                f"{kind.name} has no parameter {quoted(name)}. Choose from {listed(names)}."
            )
        try:
            values[name] = int(text) if name == "max_groups" else float(text)
        except ValueError:
            raise InputError(f"{flag} needs a number for {name}, not {quoted(text)}.") from None
    return values
