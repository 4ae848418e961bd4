"""Gibbs-type priors on partitions (the paper's Section 2.2.1)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar, Self, TypeVar

import numpy as np
from scipy.special import expit, gammaln

from esbm.arrays import Floats
from esbm.errors import InputError
from esbm.model.parameters import check_between, check_whole

Counts = Floats | float
SomePrior = TypeVar("SomePrior", bound="Prior")

# Tails below this are dropped from the law of H, which keeps it fast on large networks.
NEGLIGIBLE = 1e-100


class Prior(ABC):
    """A prior on partitions. A new one needs only its `discount` and its `urn_weights`."""

    name: ClassVar[str]

    @property
    @abstractmethod
    def discount(self) -> float:
        """The paper's σ."""

    @abstractmethod
    def urn_weights(self, n_nodes: Counts, n_groups: Counts) -> tuple[Counts, Counts]:
        """Equation (3), as `(join, new)`, for the node that follows `n_nodes` in `n_groups`.

        It enters a group of size n with weight `join` × (n − σ), and a new one with weight `new`.
        """

    @classmethod
    @abstractmethod
    def with_expected_groups(cls, groups: float, n_nodes: int) -> Self:
        """The prior of this family under which `n_nodes` form `groups` groups on average."""

    def urn_probabilities(self, group_sizes: list[int] | Floats) -> Floats:
        """The chance that the next node joins each of these groups, and last, a new one."""
        sizes = np.asarray(group_sizes, float)
        if not len(sizes):
            return np.ones(1)
        join, new = self.urn_weights(sizes.sum(), len(sizes))
        weights = np.append(join * (sizes - self.discount), new)
        return weights / weights.sum()

    def log_weights(self, n_nodes: int) -> Floats:
        """log W(V, H) of equation (2) for H = 1, ..., V; minus infinity where H is impossible."""
        check_whole("n_nodes", n_nodes, 1)
        steps = np.arange(1.0, n_nodes)
        join, new = self.urn_weights(steps, np.ones_like(steps))
        one_group = np.log(join / (join * (steps - self.discount) + new)).sum()
        join, new = self.urn_weights(np.full_like(steps, n_nodes - 1), steps)
        with np.errstate(divide="ignore"):
            ratios = np.broadcast_to(np.log(new / join), steps.shape)
        return one_group + np.append(0, np.cumsum(ratios))

    def groups_pmf(self, n_nodes: int) -> Floats:
        """pr(H = 1), ..., pr(H = `n_nodes`).

        It follows the urn node by node, because the closed form's coefficients overflow.
        """
        check_whole("n_nodes", n_nodes, 1)
        groups = np.arange(1.0, n_nodes + 1)
        pmf = np.zeros(n_nodes)
        pmf[0] = 1
        low, high = 0, 1
        for seated in range(1, n_nodes):
            join, new = self.urn_weights(seated, groups[low:high])
            stay = join * (seated - self.discount * groups[low:high])
            scaled = pmf[low:high] / (stay + new)
            pmf[low:high] = scaled * stay
            pmf[low + 1 : high + 1] += scaled * new
            if pmf[high] > NEGLIGIBLE:
                high += 1
            if pmf[low] < NEGLIGIBLE:
                pmf[low] = 0
                low += 1
        return pmf

    def expected_groups(self, n_nodes: int) -> float:
        """The prior mean of H."""
        return float(self.groups_pmf(n_nodes) @ np.arange(1, n_nodes + 1))

    def groups_quantile(self, level: float, n_nodes: int) -> int:
        """The smallest h with pr(H ≤ h) ≥ `level`."""
        check_between("level", level, 0, 1)
        return pmf_quantile(self.groups_pmf(n_nodes), level)


def pmf_quantile(pmf: Floats, level: float) -> int:
    """A quantile of a law given as pr(H = 1), pr(H = 2), ..."""
    return min(int(np.searchsorted(np.cumsum(pmf), level - 1e-12)) + 1, len(pmf))


@dataclass(frozen=True)
class Gnedin(Prior):
    """A finite but unknown number of groups."""

    gamma: float = 0.3
    name = "Gnedin"

    def __post_init__(self) -> None:
        check_between("gamma", self.gamma, 0, 1)

    @property
    def discount(self) -> float:
        return -1.0

    def urn_weights(self, n_nodes: Counts, n_groups: Counts) -> tuple[Counts, Counts]:
        return n_nodes - n_groups + self.gamma, n_groups * (n_groups - self.gamma)

    def groups_pmf(self, n_nodes: int) -> Floats:
        # The tail is too heavy to drop, but here the closed form is safe: with σ = −1 the
        # generalised factorial coefficients are the Lah numbers.
        log_weights = self.log_weights(n_nodes)
        groups = np.arange(1, n_nodes + 1)
        log_lah = -gammaln(groups) - gammaln(groups + 1) - gammaln(n_nodes - groups + 1)
        log_pmf = log_weights + log_lah
        pmf = np.exp(log_pmf - log_pmf.max())
        return pmf / pmf.sum()

    @classmethod
    def with_expected_groups(cls, groups: float, n_nodes: int) -> Self:
        return _solve(lambda x: cls(float(expit(-x))), groups, n_nodes)


class _LinearUrn(Prior):
    """A prior under which a new group has weight α + Hσ."""

    @property
    @abstractmethod
    def _mass(self) -> float:
        """That α."""

    def urn_weights(self, n_nodes: Counts, n_groups: Counts) -> tuple[Counts, Counts]:
        return 1.0, np.maximum(self._mass + n_groups * self.discount, 0)

    def expected_groups(self, n_nodes: int) -> float:
        # The mean obeys E' = E + (α + σE) / (α + n), which unrolls without any cancellation.
        check_whole("n_nodes", n_nodes, 1)
        totals = self._mass + np.arange(n_nodes - 1.0) + 1
        growth = np.cumprod(np.append(1, 1 + self.discount / totals))[:-1]
        return float(1 + (self._mass + self.discount) * (growth / totals).sum())


@dataclass(frozen=True)
class DirichletProcess(_LinearUrn):
    """A number of groups that grows like the logarithm of the number of nodes."""

    alpha: float = 1.0
    name = "Dirichlet process"

    def __post_init__(self) -> None:
        check_between("alpha", self.alpha, 0)

    @property
    def discount(self) -> float:
        return 0.0

    @property
    def _mass(self) -> float:
        return self.alpha

    @classmethod
    def with_expected_groups(cls, groups: float, n_nodes: int) -> Self:
        return _solve(lambda x: cls(math.exp(x)), groups, n_nodes)


@dataclass(frozen=True)
class PitmanYor(_LinearUrn):
    """A number of groups that grows like a power of the number of nodes, many of them small."""

    alpha: float = 1.0
    sigma: float = 0.5
    name = "Pitman-Yor"

    def __post_init__(self) -> None:
        if not isinstance(self.sigma, Real) or not 0 <= self.sigma < 1:
            raise InputError(f"sigma must be at least 0 and below 1, but it is {self.sigma!r}.")
        check_between("alpha (whose lower limit is -sigma)", self.alpha, 0 - self.sigma)

    @property
    def discount(self) -> float:
        return float(self.sigma)

    @property
    def _mass(self) -> float:
        return self.alpha

    @classmethod
    def with_expected_groups(cls, groups: float, n_nodes: int, sigma: float | None = None) -> Self:
        """Solve for α at the given `sigma`, or else for σ with α = −σ/2, much as the paper does."""
        if sigma is None:
            return _solve(lambda x: cls(-float(expit(x)) / 2, float(expit(x))), groups, n_nodes)
        return _solve(lambda x: cls(math.exp(x) - sigma, sigma), groups, n_nodes)


@dataclass(frozen=True)
class DirichletMultinomial(_LinearUrn):
    """At most `max_groups` groups (the paper's H̄)."""

    beta: float = 1.0
    max_groups: int = 50
    name = "Dirichlet-multinomial"

    def __post_init__(self) -> None:
        check_between("beta", self.beta, 0)
        check_whole("max_groups", self.max_groups, 1)

    @property
    def discount(self) -> float:
        return -float(self.beta)

    @property
    def _mass(self) -> float:
        return self.beta * self.max_groups

    @classmethod
    def with_expected_groups(
        cls, groups: float, n_nodes: int, max_groups: int | None = None
    ) -> Self:
        """Solve for β. Unless it is given, `max_groups` is 50, doubled until it leaves room."""
        _check_expected(groups, n_nodes)
        limit = 50 if max_groups is None else max_groups
        while max_groups is None and (
            limit < 2 * groups or cls(1.0, limit).expected_groups(n_nodes) < groups
        ):
            limit *= 2
        return _solve(lambda x: cls(math.exp(x), limit), groups, n_nodes)


PRIORS: dict[str, type[Prior]] = {
    "gn": Gnedin,
    "dp": DirichletProcess,
    "py": PitmanYor,
    "dm": DirichletMultinomial,
}


def _check_expected(groups: float, n_nodes: int) -> None:
    check_whole("n_nodes", n_nodes, 2)
    check_between(f"With {n_nodes:,} nodes, the expected number of groups", groups, 1, n_nodes)


def _solve(family: Callable[[float], SomePrior], groups: float, n_nodes: int) -> SomePrior:
    """The member of a family, whose mean rises with its real argument, that has this mean."""
    from scipy.optimize import brentq  # slow to import, and most programs never get here

    _check_expected(groups, n_nodes)
    reach = 30.0
    low, high = (family(x).expected_groups(n_nodes) for x in (-reach, reach))
    check_between("Under this prior, the expected number of groups", groups, low, high)
    return family(brentq(lambda x: family(x).expected_groups(n_nodes) - groups, -reach, reach))
