"""Times read_network on edge lists of growing size.

    python -m benchmarks.reading [--rows 1000000]

Time per row should stay level as the lists grow, and a million rows should take under 5 seconds.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from esbm.io import read_network


def calls(rows: int) -> pd.DataFrame:
    """Random calls, with ten rows for each phone number."""
    random = np.random.default_rng(1)
    phones = np.array([f"+44 77{number:08}" for number in range(min(rows // 10, 250_000))])
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(random.integers(3e7, size=rows), "s")
    return pd.DataFrame(
        {
            "time": times,
            "caller": random.choice(phones, rows),
            "callee": random.choice(phones, rows),
            "weight": random.integers(1, 40, rows) / 4,
        }
    )


def write_plain(table: pd.DataFrame, path: Path) -> None:
    table[["caller", "callee"]].to_csv(path, index=False, header=["source", "target"])


def write_numbers(table: pd.DataFrame, path: Path) -> None:
    ends = table[["caller", "callee"]].apply(lambda phones: phones.str[-6:].astype(int))
    ends.to_csv(path, index=False, header=False, sep=" ")


def write_records(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False, sep=";", decimal=",")


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    table[["caller", "callee", "weight"]].to_parquet(path)


WRITERS = {
    "CSV": write_plain,
    "spaces, no header": write_numbers,
    "call records with times": write_records,
    "Parquet": write_parquet,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    most = parser.parse_args().rows
    print("| File | Rows | Nodes | MB | Seconds | Microseconds a row |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ties"
        for kind, write in WRITERS.items():
            for rows in (most // 4, most):
                write(calls(rows), path)
                start = time.perf_counter()
                network = read_network(path)
                seconds = time.perf_counter() - start
                print(
                    f"| {kind} | {rows:,} | {network.n_nodes:,} | {path.stat().st_size / 1e6:.0f} "
                    f"| {seconds:.2f} | {seconds / rows * 1e6:.2f} |"
                )


if __name__ == "__main__":
    main()
