"""The paper's Table 2 and the ESBM rows of its Table 3, by Algorithm 1 with the paper's settings.

It exits with 1 if a figure is outside its tolerance.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

import esbm
from benchmarks.common import expected, paper_network, paper_prior, print_table

TOLERANCES = {
    "waic": 3,
    "mean_vi_to_truth": 0.02,
    "ball_radius": 0.06,
    "estimate_vi_to_truth": 0.001,
}
TITLES = {
    "waic": ("WAIC", ".1f"),
    "mean_vi_to_truth": ("Mean VI to truth", ".3f"),
    "median_groups": ("Median H", "d"),
    "ball_radius": ("Ball radius", ".3f"),
    "estimate_groups": ("Estimate's H", "d"),
    "estimate_vi_to_truth": ("Estimate's VI", ".3f"),
}


def rows(misses: list[str]) -> Iterator[dict[str, object]]:
    for paper in expected()["scenarios"]["rows"]:
        network = paper_network(f"scenario{paper['scenario']}")
        truth = network.attributes["truth"]
        fit = esbm.fit(
            network,
            paper_prior("scenarios", paper["prior"]),
            attributes=["truth"] if paper["supervised"] else None,
            method="gibbs",
            chains=1,
            burn_in=10_000,
            sweeps=40_000,
            seed=1,
        )
        ours = {
            "waic": fit.waic.value,
            "mean_vi_to_truth": fit.expected_vi(truth),
            "median_groups": fit.groups_quantile(0.5),
            "ball_radius": fit.credible_ball().radius,
            "estimate_groups": fit.n_groups,
            "estimate_vi_to_truth": esbm.variation_of_information(fit.partition, truth),
        }
        model = paper["prior"].upper() + (", supervised" if paper["supervised"] else "")
        row: dict[str, object] = {"Scenario": paper["scenario"], "Prior": model}
        for key, (title, form) in TITLES.items():
            row[title] = f"{ours[key]:{form}} ({paper[key]:{form}})" if key in paper else ""
            if key in paper and abs(ours[key] - paper[key]) > TOLERANCES.get(key, float("inf")):
                misses.append(f"Scenario {paper['scenario']}, {model}, {title}: {row[title]}")
        yield row


if __name__ == "__main__":
    outside: list[str] = []
    print("The paper's figures are in brackets.")
    print_table(rows(outside))
    print("\nOutside the tolerances:", *outside or ["none"], sep="\n")
    sys.exit(bool(outside))
