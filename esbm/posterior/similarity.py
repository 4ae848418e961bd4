"""How often nodes share a group, with each other and with the groups of an estimate."""

from __future__ import annotations

import numpy as np

from esbm.arrays import Floats, Ints
from esbm.compiled import kernel


def similarity(draws: Ints) -> Floats:
    """The posterior similarity matrix of the nodes in draws (draw, node)."""
    n_nodes = draws.shape[1]
    first, second = np.triu_indices(n_nodes)
    matrix = np.empty((n_nodes, n_nodes))
    matrix[first, second] = matrix[second, first] = together(draws, first, second)
    return matrix


def together(draws: Ints, first: Ints, second: Ints) -> Floats:
    """For each pair of nodes, the share of the draws in which they have the same group."""
    counts = np.empty(len(first))
    paths = np.ascontiguousarray(draws.T, np.int16)
    _count_together(paths, first.astype(np.uint32), second.astype(np.uint32), counts)
    return counts / len(draws)


@kernel
def _count_together(paths: Ints, first: Ints, second: Ints, counts: Floats) -> None:
    for pair in range(len(counts)):
        count = 0
        for draw in range(paths.shape[1]):
            count += paths[first[pair], draw] == paths[second[pair], draw]
        counts[pair] = count


def membership(draws: Ints, labels: Ints) -> Floats:
    """(node, group): how often a node sits in each group of `labels`, and last, in none of them.

    A draw's group stands for the estimate's group with which it has most nodes in common, unless
    another of that draw's groups, standing for the same, has more. Then it stands for none.
    """
    n_groups, n_drawn = int(labels.max()) + 1, int(draws.max()) + 1
    counts = np.zeros((len(labels), n_groups + 1))
    _count_membership(
        np.ascontiguousarray(draws, np.int16),
        labels.astype(np.int64),
        np.zeros((n_drawn, n_groups), np.int64),
        np.zeros(n_drawn, np.int64),
        np.zeros(n_groups, np.int64),
        counts,
    )
    return counts / len(draws)


@kernel
def _count_membership(
    draws: Ints, labels: Ints, overlap: Ints, match: Ints, heir: Ints, counts: Floats
) -> None:
    for draw in draws:
        for node in range(len(labels)):
            overlap[draw[node], labels[node]] += 1
        for group in range(len(heir)):
            heir[group] = -1
        for drawn in range(len(match)):
            best = 0
            for group in range(len(heir)):
                if overlap[drawn, group] > overlap[drawn, best]:
                    best = group
            match[drawn] = best
            if heir[best] < 0 or overlap[drawn, best] > overlap[heir[best], best]:
                heir[best] = drawn
        for node in range(len(labels)):
            group = match[draw[node]]
            counts[node, group if heir[group] == draw[node] else len(heir)] += 1
            overlap[draw[node], labels[node]] = 0
