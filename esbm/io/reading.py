"""From a file to a Network."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from esbm.network import Network


def read_network(path: str | Path, nodes: str | Path | None = None) -> Network:
    """Read a CSV edge list, and a table of attributes whose first column holds the ids."""
    ties = pd.read_csv(path, dtype=str, keep_default_na=False)
    ids = sorted(
        set(ties.iloc[:, :2].to_numpy().ravel()),
        key=lambda text: re.sub(r"\d+", lambda run: run[0].zfill(20), text),
    )
    index = pd.Index(ids, name="id")
    net = Network.from_arrays(
        ids, index.get_indexer(ties.iloc[:, 0]), index.get_indexer(ties.iloc[:, 1])
    )
    if nodes is None:
        return net
    table = pd.read_csv(nodes, dtype=str, keep_default_na=False, na_values=[""], index_col=0)
    return replace(net, attributes=table.reindex(index))
