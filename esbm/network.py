"""A network: node ids, sparse ties and a table of attributes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from esbm.errors import InputError

Direction = Literal["directed", "undirected", "unknown"]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Who is tied to whom, and what is known about them. Every matrix follows the order of `ids`.

    Build one with `esbm.read_network` or a `from_*` method.
    """

    ids: list[str]
    weights: sparse.csr_array
    """Each tie's summed weight, from row to column, as recorded: an undirected tie stands in one
    of its two cells only. There are no self-loops and no stored zeros."""
    repeats: sparse.csr_array
    """How many records gave each cell of `weights`."""
    attributes: pd.DataFrame
    """One row per node, indexed by id. Blank values are missing."""
    direction: Direction = "unknown"
    """"unknown" is for a list of ties that does not say whether the order of the ends matters."""
    weighted: bool = False
    """Whether the source gave weights other than 1."""
    mode: NDArray[np.int8] | None = None
    """For a two-mode network, 0 or 1 for each node."""
    unobserved: sparse.csr_array | None = None
    """Pairs of which it is not known whether they are tied, laid out like `weights`."""
    notes: tuple[str, ...] = ()
    """In plain sentences, everything that was dropped, merged, guessed or converted."""

    @classmethod
    def from_arrays(
        cls,
        ids: list[str],
        source: ArrayLike,
        target: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        direction: Direction = "unknown",
    ) -> Network:
        """Build from records whose ends are positions in `ids`."""
        rows, columns = np.asarray(source, np.int64), np.asarray(target, np.int64)
        values = np.ones(len(rows)) if weight is None else np.asarray(weight, float)
        keep = (rows != columns) & (values != 0)
        cells, shape = (rows[keep], columns[keep]), (len(ids), len(ids))
        return cls(
            ids=ids,
            weights=sparse.csr_array((values[keep], cells), shape),
            repeats=sparse.csr_array((np.ones(keep.sum(), np.int64), cells), shape),
            attributes=pd.DataFrame(index=pd.Index(ids, name="id")),
            direction=direction,
            weighted=bool((values[keep] != 1).any()),
        )

    @classmethod
    def from_adjacency(
        cls, matrix: ArrayLike, attributes: pd.DataFrame | None = None, directed: bool = False
    ) -> Network:
        """Build from a square matrix, keeping its row order."""
        values = np.asarray(matrix, float)
        if values.ndim != 2 or values.shape[0] != values.shape[1]:
            raise InputError("An adjacency matrix must be square.")
        if not directed:
            values = np.triu(np.maximum(values, values.T))
        unknown = np.isnan(values)
        rows, columns = np.nonzero(np.where(unknown, 0, values))
        net = cls.from_arrays(
            [str(node) for node in range(len(values))],
            rows,
            columns,
            values[rows, columns],
            direction="directed" if directed else "undirected",
        )
        if unknown.any():
            net = replace(net, unobserved=sparse.csr_array(unknown))
        if attributes is not None:
            net = replace(net, attributes=attributes.set_axis(net.attributes.index))
        return net

    @property
    def n_nodes(self) -> int:
        return len(self.ids)

    @property
    def n_pairs(self) -> int:
        """The number of distinct unordered pairs with a tie."""
        return int(self.adjacency.nnz // 2)

    @property
    def directed(self) -> bool:
        return self.direction == "directed"

    @property
    def modes(self) -> tuple[int, int] | None:
        """The sizes of the two modes, or None for an ordinary network."""
        if self.mode is None:
            return None
        return int((self.mode == 0).sum()), int((self.mode == 1).sum())

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The ties made binary and undirected: the paper's symmetric matrix Y."""
        tied = self.weights != 0
        return sparse.csr_array(tied + tied.T, dtype=np.float64)

    def __repr__(self) -> str:
        return f"<Network of {self.n_nodes:,} nodes and {self.n_pairs:,} tied pairs>"
