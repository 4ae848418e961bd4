"""Algorithm 1 in plain NumPy, as the baseline for speed: Gnedin prior, a = b = 1."""

from __future__ import annotations

import numpy as np
from scipy.special import betaln, softmax


def sweep(y: np.ndarray, labels: np.ndarray, gamma: float, rng: np.random.Generator) -> np.ndarray:
    n = len(y)
    members = np.eye(labels.max() + 1)[labels]
    for node in range(n):
        members[node] = 0
        members = members[:, members.any(axis=0)]
        sizes, links = members.sum(axis=0), y[node] @ members
        h = len(sizes)
        halved = 1 + np.eye(h)
        ties = np.vstack([members.T @ y @ members / halved, np.zeros(h)])
        pairs = np.vstack([(np.outer(sizes, sizes) - np.diag(sizes)) / halved, np.zeros(h)])
        after = betaln(1 + ties + links, 1 + pairs - ties + sizes - links)
        gains = (after - betaln(1 + ties, 1 + pairs - ties)).sum(axis=1)
        urn = np.append((sizes + 1) * (n - 1 - h + gamma), h * (h - gamma))
        group = rng.choice(h + 1, p=softmax(gains + np.log(urn)))
        members = np.pad(members, ((0, 0), (0, int(group == h))))
        members[node, group] = 1
    return members.argmax(axis=1)
