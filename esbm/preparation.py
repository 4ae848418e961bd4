"""The steps between a network as it was recorded and the one that is fitted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from esbm.errors import InputError
from esbm.network import Network


def project(network: Network, mode: int = 0) -> Network:
    """Tie the nodes of one mode by the number of nodes of the other mode that they share."""
    if network.mode is None:
        raise InputError("Only a two-mode network can be projected.")
    kept = np.flatnonzero(network.mode == mode)
    incidence = network.adjacency[kept]
    shared = sparse.triu(incidence @ incidence.T, 1).tocoo()
    ids = [network.ids[node] for node in kept]
    projected = Network.from_arrays(
        ids, shared.row, shared.col, shared.data, direction="undirected"
    )
    note = f"Projected the two-mode network onto mode {mode + 1}."
    return replace(
        projected, attributes=network.attributes.iloc[kept], notes=(*network.notes, note)
    )
