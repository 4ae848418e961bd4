"""Five browsers start runs at once, each on its own network, and keep using the dashboard.

    python -m benchmarks.five_browsers

Each result must be the planted groups, with exactly the draws of the same fit run alone. A page's
time runs from the click to the page being drawn, with Chromium on the same processors.
"""

from __future__ import annotations

import itertools
import shutil
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
from playwright.sync_api import expect, sync_playwright

import esbm
from benchmarks.common import print_table
from esbm.cases import LOCAL_OWNER, Store
from esbm.cases.warmup import compile_kernels
from tests.browser.driving import Dashboard, launch_chromium, serving

GROUPS = (3, 4, 5, 6, 7)
GROUP_SIZE = 40
PAGES = ("Prior", "Cases", "Data", "Run")
TARGET_SECONDS = 2


def planted(n_groups: int) -> tuple[str, bytes]:
    """Node "g2-17" is in group 2."""
    ids = [f"{group}-{number}" for group in range(n_groups) for number in range(GROUP_SIZE)]
    group = np.repeat(np.arange(n_groups), GROUP_SIZE)
    chance = np.where(group[:, None] == group, 0.4, 0.02)
    pairs = np.argwhere(np.triu(np.random.default_rng(n_groups).random(chance.shape) < chance, 1))
    lines = ["source,target", *(f"g{ids[a]},g{ids[b]}" for a, b in pairs)]
    return f"planted{n_groups}.csv", "\n".join(lines).encode()


def browse(apps: list[Dashboard]) -> list[list[float]]:
    """Each browser's page times, for as long as any run is queued or going."""
    times: list[list[float]] = [[] for _ in apps]
    for title in itertools.cycle(PAGES):
        for app, seconds in zip(apps, times, strict=True):
            began = time.perf_counter()
            app.go(title)
            seconds.append(time.perf_counter() - began)
            if title == "Cases" and not app.main.get_by_text("Running", exact=True).count():
                return times
    raise AssertionError


def use(url: str) -> list[tuple[str, str, list[float]]]:
    """For each browser: its case, the headline that it ends on, and its page times."""
    with sync_playwright() as playwright:
        chromium, apps = launch_chromium(playwright, shutil.which("chromium")), []
        for n_groups in GROUPS:
            apps.append(app := Dashboard(chromium.new_context().new_page(), url))
            app.open()
            app.upload("Ties", planted(n_groups))
            for title in PAGES:  # the first visit to a page also downloads its scripts
                app.go(title)
            print(f"Browser {len(apps)} is ready.", file=sys.stderr)
        for app in apps:
            app.widget("start").get_by_role("button").dispatch_event("click")
        for app in apps:
            expect(app.lead).not_to_contain_text("Ready")
        seen = []
        for app, seconds in zip(apps, browse(apps), strict=True):
            app.go("Run")
            app.finish()
            case_id = parse_qs(urlsplit(app.page.url).query)["case"][0]
            seen.append((case_id, app.lead.inner_text(), seconds))
        return seen


def main() -> None:
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        with serving(Path(folder)) as url:
            seen = use(url)
        store, rows = Store(Path(folder, "data")), []
        for n_groups, (case_id, headline, seconds) in zip(GROUPS, seen, strict=True):
            (job,) = store.open(LOCAL_OWNER, case_id).runs
            alone = esbm.fit(esbm.read_network(planted(n_groups)), **job.choices.arguments)
            truth = [node.partition("-")[0] for node in alone.network.ids]
            distance = esbm.variation_of_information(job.fit.partition, truth)
            same = np.array_equal(job.fit.draws, alone.draws) and headline == alone.headline
            rows.append(
                {
                    "Nodes": alone.network.n_nodes,
                    "Shown": headline,
                    "Same as alone": "yes" if same else "NO",
                    "VI to the truth": f"{distance:.2f}",
                    "Pages opened": len(seconds),
                    "Median (s)": f"{np.median(seconds):.2f}",
                    "Slowest (s)": f"{max(seconds):.2f}",
                }
            )
        store.close()
    print_table(rows)
    slowest = max(max(seconds) for *_, seconds in seen)
    print(f"\nThe slowest page took {slowest:.2f} s. The target is {TARGET_SECONDS} s.")
    if any(row["Same as alone"] == "NO" for row in rows):
        sys.exit("A browser got a result that is not its own.")


if __name__ == "__main__":
    main()
