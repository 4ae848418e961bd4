"""Merge and split groups wherever that raises the posterior.

These steps are not reversible, so they are for burn-in only. A large network needs them, because a
sequential allocation of thousands of nodes is almost never good enough to be accepted.
"""

from __future__ import annotations

import numpy as np

from esbm.arrays import Ints
from esbm.compiled import inlined, kernel, routine
from esbm.model.model import Target
from esbm.sampler.partition import (
    SLOTS,
    Bundle,
    Partition,
    Scratch,
    close_if_empty,
    drop,
    fill,
    find_members,
    has_room,
    lift,
)
from esbm.sampler.scores import draw, join_gain, join_score
from esbm.sampler.split_merge import merge_gain

# Passes over a halved group. A real division grows severalfold with each.
SPLIT_PASSES = 6
# The halves are random, but with these log odds the busier nodes start together: a core parts from
# its periphery too slowly otherwise.
LEANING = 2.0


@kernel
def improve(
    target: Target,
    part: Partition,
    bundle: Bundle,
    scratch: Scratch,
    labels: Ints,
    split: bool,
    rng: np.random.Generator,
) -> bool:
    """Fill an empty partition, then try to merge, and maybe split, each group once.

    False means that room ran out.
    """
    fill(target, part, bundle, scratch.nodes, labels)
    for home in range(part.counts[SLOTS] - 1, -1, -1):
        nodes = scratch.nodes[: find_members(part.labels, home, scratch.nodes)]
        _join_best(target, part, bundle, nodes, home)
    for home in range(part.counts[SLOTS] if split else 0):
        if not has_room(part):
            return False
        _try_split(target, part, bundle, scratch, home, rng)
    return has_room(part)


@inlined
def _join_best(target: Target, part: Partition, bundle: Bundle, nodes: Ints, home: int) -> None:
    lift(target, part, bundle, nodes)
    best, best_score = home, -np.inf
    for slot in range(part.counts[SLOTS]):
        score = join_score(target, part, bundle, slot, 1.0)
        if score > best_score:
            best, best_score = slot, score
    drop(target.ties, target.layout, part, bundle, nodes, best)
    close_if_empty(part, home)


@routine
def _try_split(
    target: Target,
    part: Partition,
    bundle: Bundle,
    scratch: Scratch,
    home: int,
    rng: np.random.Generator,
) -> None:
    new, scores = part.counts[SLOTS], scratch.scores[:2]
    n_members = find_members(part.labels, home, scratch.order)
    start, mean_degree = target.graph.start, 0.0
    for i in range(n_members):
        mean_degree += (start[scratch.order[i] + 1] - start[scratch.order[i]]) / n_members
    for turn in range(SPLIT_PASSES + 1):
        for i in range(n_members):
            node = scratch.order[i : i + 1]
            if part.groups[part.labels[node[0]]].size > 1:
                lift(target, part, bundle, node)
                quiet = start[node[0] + 1] - start[node[0]] < mean_degree
                scores[0], scores[1] = 0.0, LEANING if quiet else -LEANING
                for side in range(2 if turn else 0):
                    scores[side] = join_gain(target, part, bundle, new if side else home, 1.0)
                slot = new if draw(scores, rng.random()) else home
                drop(target.ties, target.layout, part, bundle, node, slot)
    if (
        part.groups[new].size
        and merge_gain(target, part, bundle, scratch.nodes, home, new, 1.0) > 0
    ):
        nodes = scratch.nodes[: find_members(part.labels, new, scratch.nodes)]
        lift(target, part, bundle, nodes)
        drop(target.ties, target.layout, part, bundle, nodes, home)
        close_if_empty(part, new)
