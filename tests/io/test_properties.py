"""Every format gives back what was written, and damage gives nothing but an InputError."""

import contextlib
import csv
import io
import itertools
import json
import tempfile
from pathlib import Path

import networkx as nx
import openpyxl
import pandas as pd
import pytest
import rdata
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from esbm import InputError
from esbm.io import read_network
from esbm.io.formulas import guard, unguard

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=25)

NAMES = st.text("abXY017éß中 ,;#=+-'&<.", min_size=1, max_size=5).filter(
    lambda name: name == name.strip() and not name.endswith((".0", ",0", ".00", ",00"))
)


@st.composite
def graphs(draw, names=NAMES):
    ids = draw(st.lists(names, min_size=4, max_size=7, unique=True))
    graph = nx.DiGraph() if draw(st.booleans()) else nx.Graph()
    graph.add_nodes_from(ids)
    extra = draw(st.lists(st.permutations(ids), max_size=6))
    for source, target, *_ in [*itertools.pairwise(ids), *extra]:
        graph.add_edge(source, target, weight=draw(st.sampled_from([1.0, 2.0, 0.25, 17.5])))
    return graph


def edge_rows(graph):
    return [["source", "target", "weight"], *map(list, graph.edges(data="weight"))]


def matrix_rows(graph):
    values = nx.to_numpy_array(graph).tolist()
    return [["", *graph], *([name, *row] for name, row in zip(graph, values, strict=True))]


def as_csv(rows, delimiter=","):
    out = io.StringIO()
    guarded = [[guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    csv.writer(out, delimiter=delimiter).writerows(guarded)
    return out.getvalue().encode()


def as_xlsx(graph):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in edge_rows(graph):
        book.active.append(row)
    for cell in (*book.active["A"], *book.active["B"]):
        cell.data_type = "s"
    book.save(out)
    return out.getvalue()


def as_rds(graph):
    with tempfile.TemporaryDirectory() as folder:
        frame = nx.to_pandas_edgelist(graph).astype({"source": object, "target": object})
        rdata.write_rds(Path(folder) / "ties", frame, compression=None)
        return (Path(folder) / "ties").read_bytes()


def as_pajek(graph):
    number = {name: k for k, name in enumerate(graph, 1)}
    lines = [f"*Vertices {len(graph)}", *(f'{k} "{name}"' for name, k in number.items())]
    lines += ["*Arcs" if graph.is_directed() else "*Edges"]
    lines += [f"{number[a]} {number[b]} {w}" for a, b, w in graph.edges(data="weight")]
    return "\n".join(lines).encode()


def as_dl_matrix(graph):
    labels = "\n".join(f'"{name}"' for name in graph)
    data = "\n".join(" ".join(map(str, row[1:])) for row in matrix_rows(graph)[1:])
    return f"DL N={len(graph)}\nLABELS:\n{labels}\nDATA:\n{data}".encode()


def as_dl_list(graph):
    data = "\n".join(f'"{a}" "{b}" {w}' for a, b, w in graph.edges(data="weight"))
    return f"dl n={len(graph)} format=edgelist1\nlabels embedded\ndata:\n{data}".encode()


def as_konect(graph):
    kind = "asym" if graph.is_directed() else "sym"
    return f"% {kind} weighted\n".encode() + written(nx.write_weighted_edgelist)(graph)


def written(write):
    def save(graph):
        out = io.BytesIO()
        write(graph, out)
        return out.getvalue()

    return save


def write_matrix_market(graph, out):
    scipy.io.mmwrite(out, nx.to_scipy_sparse_array(graph))


WRITERS = {
    "csv": lambda graph: as_csv(edge_rows(graph)),
    "tsv": lambda graph: as_csv(edge_rows(graph), "\t"),
    "matrix": lambda graph: as_csv(matrix_rows(graph)),
    "graphml": written(nx.write_graphml),
    "gexf": written(nx.write_gexf),
    "gml": written(nx.write_gml),
    "json": lambda graph: json.dumps(nx.node_link_data(graph)).encode(),
    "pajek": as_pajek,
    "dl matrix": as_dl_matrix,
    "dl list": as_dl_list,
    "xlsx": as_xlsx,
    "parquet": lambda graph: nx.to_pandas_edgelist(graph).to_parquet(),
    "rds": as_rds,
}
NUMBERED_WRITERS = {
    "matrix market": written(write_matrix_market),
    "konect": as_konect,
    "snap": lambda graph: b"# Directed graph\n" + written(nx.write_weighted_edgelist)(graph),
}


def numbered(graph):
    return nx.relabel_nodes(graph, {name: str(k) for k, name in enumerate(graph, 1)})


@pytest.mark.parametrize("kind", WRITERS | NUMBERED_WRITERS)
@seeded
@given(graph=graphs())
def test_round_trip(kind, graph, ties_of):
    graph = numbered(graph) if kind in NUMBERED_WRITERS else graph
    data = (WRITERS | NUMBERED_WRITERS)[kind](graph)
    network = read_network(("file", data), directed=graph.is_directed())
    order = tuple if graph.is_directed() else sorted
    assert set(network.ids) == set(graph)
    assert ties_of(network) == {tuple(order((a, b))): w for a, b, w in graph.edges(data="weight")}


SAMPLE = nx.Graph([("Al", "Bo", {"weight": 2.0}), ("Bo", "Zoë", {"weight": 0.5})])
SAMPLE.add_edge("Zoë", "Di", weight=1.0)
SAMPLES = {kind: write(SAMPLE) for kind, write in WRITERS.items() if kind != "parquet"}
SAMPLES |= {kind: write(numbered(SAMPLE)) for kind, write in NUMBERED_WRITERS.items()}
SCRAPS = st.sampled_from(
    [*b'\n " , ; [ ] { } < > * # % - 0 9 NA 1e999 99999999999'.split(b" "), b" "]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 5000), st.integers(0, 12), SCRAPS | st.binary(max_size=2)),
    min_size=1,
    max_size=4,
)


def damaged(data, edits):
    for start, length, scrap in edits:
        start %= len(data) + 1
        data = data[:start] + scrap + data[start + length :]
    return "damaged", data


def assert_sound(network):
    assert len(set(network.ids)) == network.n_nodes == network.weights.shape[0]
    assert list(network.attributes.index) == network.ids
    assert all(network.ids)
    assert network.weights.data.all()
    assert not network.weights.diagonal().any()
    assert ((network.weights != 0) != (network.repeats != 0)).nnz == 0


@pytest.mark.parametrize("kind", SAMPLES)
@settings(seeded, max_examples=80)
@given(edits=EDITS)
def test_damaged_networks(kind, edits):
    with contextlib.suppress(InputError):
        assert_sound(read_network(damaged(SAMPLES[kind], edits)))


@settings(seeded, max_examples=150)
@given(edits=EDITS)
def test_damaged_attributes(edits):
    people = pd.DataFrame({"id": list(SAMPLE), "role": list("abab"), "age": [1.5, 2, 3, 4]})
    table = damaged(people.to_csv(index=False).encode(), edits)
    with contextlib.suppress(InputError):
        assert_sound(read_network(("ties", SAMPLES["csv"]), table))


@settings(seeded, max_examples=200)
@given(st.text("'=+-@#% \t\ra1", max_size=4))
def test_guarding_is_exactly_invertible(text):
    assert unguard(guard(text)) == text
    assert not guard(text).startswith(tuple("=+-@\t\r"))
