"""How often the 95% credible ball holds the true partition, on networks drawn from the prior."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import stats

import esbm
from benchmarks.common import print_table

NETWORKS, NODES = 200, 40
PRIOR = esbm.Gnedin(0.3)


def draw_network(rng: np.random.Generator) -> tuple[esbm.Network, np.ndarray]:
    labels: list[int] = []
    for _ in range(NODES):
        chances = PRIOR.urn_probabilities(np.bincount(labels).tolist() if labels else [])
        labels.append(rng.choice(len(chances), p=chances))
    blocks = np.triu(rng.beta(1, 1, (NODES, NODES)))
    blocks += np.triu(blocks, 1).T
    tied = np.triu(rng.random((NODES, NODES)) < blocks[np.ix_(labels, labels)], 1)
    return esbm.Network.from_adjacency((tied | tied.T).astype(float)), np.array(labels)


def rows() -> Iterator[dict[str, object]]:
    rng, results = np.random.default_rng(1), []
    for seed in range(NETWORKS):
        network, truth = draw_network(rng)
        fit = esbm.fit(network, PRIOR, effort="quick", seed=seed)
        ball = fit.credible_ball(0.95)
        inside = np.mean([ball.contains(draw) for draw in fit.draws[:, ::20].reshape(-1, NODES)])
        results.append((ball.contains(truth), inside, ball.radius > 0, fit.diagnostics.converged))
    held, mass, uncertain, converged = np.array(results, float).T
    for name, among in (("All", uncertain >= 0), ("Radius above 0", uncertain > 0)):
        n, hits = int(among.sum()), int(held[among].sum())
        low, high = stats.binomtest(hits, n).proportion_ci()
        yield {
            "Networks": f"{name} ({n})",
            "Converged": int(converged[among].sum()),
            "Ball holds the truth": f"{hits} ({hits / n:.1%})",
            "95% interval": f"{low:.1%} to {high:.1%}",
            "Mean share of draws in the ball": f"{mass[among].mean():.1%}",
        }


if __name__ == "__main__":
    print_table(rows())
