"""The true groups and tie probabilities of the paper's three scenarios."""

from __future__ import annotations

import numpy as np

import esbm
from benchmarks.common import expected


def scenario_design(net: esbm.Network, scenario: int) -> tuple[np.ndarray, np.ndarray]:
    """Each node's true group from 0, and the matrix of true block probabilities."""
    design = expected()["scenarios"]["designs"][str(scenario)]
    means = np.full((len(design["sizes"]),) * 2, 0.25)
    for block in design["dense"]:
        g, h = (int(group) - 1 for group in block.split("-"))
        means[g, h] = means[h, g] = 0.75
    return net.attributes["truth"].str.removeprefix("g").astype(int).to_numpy() - 1, means
