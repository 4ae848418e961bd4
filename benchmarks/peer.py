"""graph-tool's answer for a network, from whichever Python has it (Debian's python3-graph-tool)."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")


def graph_tool(
    ties: np.ndarray, n_nodes: int, corrected: bool = False
) -> tuple[np.ndarray, float] | None:
    """The labels from `minimize_blockmodel_dl` and its seconds, or None if it is not installed."""
    probe = [PYTHON, "-c", "import graph_tool"]
    if not Path(PYTHON).exists() or subprocess.run(probe, capture_output=True).returncode:
        return None
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "given.npz"), Path(folder, "found.npz")
        np.savez(given, ties=ties, n_nodes=n_nodes, corrected=corrected)
        subprocess.run([PYTHON, "-I", "-W", "ignore", __file__, given, found], check=True)
        with np.load(found) as result:
            return result["labels"], float(result["seconds"])


def _minimise(given: str, found: str) -> None:
    import graph_tool as gt
    from graph_tool.inference import minimize_blockmodel_dl

    task, graph = np.load(given), gt.Graph(directed=False)
    graph.add_vertex(int(task["n_nodes"]))
    graph.add_edge_list(task["ties"])
    gt.seed_rng(1)
    start = time.perf_counter()
    state = minimize_blockmodel_dl(graph, state_args={"deg_corr": bool(task["corrected"])})
    np.savez(found, labels=state.get_blocks().a, seconds=time.perf_counter() - start)


if __name__ == "__main__":
    _minimise(*sys.argv[1:])
