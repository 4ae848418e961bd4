"""Merge groups while that raises the posterior. It is not reversible, so it is for burn-in only."""

from __future__ import annotations

from esbm.compiled import routine
from esbm.model.model import Target
from esbm.sampler.partition import (
    SLOTS,
    Bundle,
    Partition,
    Scratch,
    close_if_empty,
    drop,
    find_members,
    lift,
)
from esbm.sampler.scores import join_score


@routine
def merge_greedily(target: Target, part: Partition, bundle: Bundle, scratch: Scratch) -> None:
    """Offer each group, once, to the group that it would gain most by joining."""
    for home in range(part.counts[SLOTS] - 1, -1, -1):
        nodes = scratch.nodes[: find_members(part.labels, home, scratch.nodes)]
        lift(target, part, bundle, nodes)
        best = 0
        for slot in range(part.counts[SLOTS]):
            scratch.scores[slot] = join_score(target, part, bundle, slot, 1.0)
            if scratch.scores[slot] > scratch.scores[best]:
                best = slot
        drop(target.ties, target.layout, part, bundle, nodes, best)
        close_if_empty(part, home)
