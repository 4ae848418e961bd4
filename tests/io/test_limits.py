import bz2
import gzip
import io
import lzma
import pickle
import struct
import zipfile

import numpy as np
import pytest
import rdata
import xlwt

from esbm import InputError
from esbm.io import read_network
from esbm.records import limits


def edited(data, member, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        assert old in source.read(member)
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new) if name == member else part)
    return out.getvalue()


def zipped(data):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ties.csv", data)
    return out.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"*Vertices 999999999999\n", "250,000 nodes"),
        (b"dl n=999999999\ndata:\n0", "250,000 nodes"),
        (b"dl n=19000\ndata:\n0", "cells"),
        (b"%%MatrixMarket matrix coordinate real general\n9 9 9999999999\n", "5,000,000 ties"),
        (b"%%MatrixMarket matrix array real general\n19000 19000\n", "cells"),
        (b"1,2\n" * 5_100_000, "5,000,000 rows"),
        (b"a," * 30_000, "columns"),
        (b"graph [" + b" a [" * 1000, "nesting"),
        (b"<graphml>" + b"<a>" * 1000, "nesting"),
        (b"[" * 100_000, "nesting"),
        (gzip.compress(gzip.compress(gzip.compress(b"a,b"))), "inside each other"),
        (b'<!DOCTYPE graphml [<!ENTITY a "aa">]><graphml>&a;</graphml>', "entities"),
        (b'<?xml version="1.0"?><!DOCTYPE gexf [<!ENTITY a SYSTEM "x">]><gexf/>', "entities"),
        (pickle.dumps([("a", "b")]), "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_network(("big", data))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
def test_size_is_bounded_once_unpacked(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    assert read_network(("small", pack(b"1,2\n" * 2_000))).n_pairs == 1
    with pytest.raises(InputError, match="10,000 bytes"):
        read_network(("big", pack(b"1,2\n" * 3_000)))


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match=r"^big\.csv: .*200,000,000 bytes"):
        read_network(tmp_path / "big.csv")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"^gone\.csv: Cannot open"):
        read_network(tmp_path / "gone.csv")


def test_far_off_cells_in_workbooks(workbook, files):
    data = workbook(ties=[["from", "to"], [1, 2]])[1]
    with pytest.raises(InputError, match="cells"):
        read_network(("a", edited(data, "xl/worksheets/sheet1.xml", b'r="B2"', b'r="XFD1048576"')))
    far = b'<row r="1000000">' + b"<c><v>1</v></c>" * 10_000 + b"</row></sheetData>"
    with pytest.raises(InputError, match="cells"):
        read_network(("a", edited(data, "xl/worksheets/sheet1.xml", b"</sheetData>", far)))
    repeated = b'<table:table-row table:number-rows-repeated="999999999">'
    data = edited((files / "case.ods").read_bytes(), "content.xml", b"<table:table-row>", repeated)
    with pytest.raises(InputError, match="rows"):
        read_network(("a", data))


def test_an_old_workbook_whose_sectors_run_in_a_circle(files):
    data = (files / "formatted.xls").read_bytes()
    table = 512 * (1 + struct.unpack_from("<i", data, 60)[0])
    assert struct.unpack_from("<2i", data, table) == (1, 2)
    with pytest.raises(InputError, match="damaged"):
        read_network(("a", data[: table + 4] + bytes(4) + data[table + 8 :]))


def test_far_off_cells_in_old_workbooks():
    book, out = xlwt.Workbook(), io.BytesIO()
    for name in "abcd":
        book.add_sheet(name).write(65_535, 255, "far")
    book.save(out)
    with pytest.raises(InputError, match="50,000,000 cells"):
        read_network(("a", out.getvalue()))


@pytest.mark.parametrize(
    ("start", "tie"),
    [
        ("*Vertices 2\n*Arcs\nfault 1\n", "1 2\n"),
        ("*Vertices 2\n*Arcslist\nfault ", "2 "),
        ("dl n=2 format=edgelist1\ndata:\nfault 1\n", "1 2\n"),
        ("dl n=2 format=nodelist1\ndata:\nfault ", "2,"),
        ("graph [ ] ]", "edge [ source 1 target 2 ]"),
        ("<graphml></fault>", '<edge source="1" target="2"/>'),
        ('{"links": [fault', '{"source": 1, "target": 2},'),
        ('{"edges": [fault', '{"from": 1, "to": 2},'),
    ],
)
def test_ties_are_counted_before_any_is_read(start, tie, monkeypatch):
    """The fault before the first tie is only reached in the smaller file."""
    monkeypatch.setattr(limits, "MAX_TIES", 50)
    monkeypatch.setattr(limits, "MAX_ROWS", 50)
    with pytest.raises(InputError, match="more than 50 "):
        read_network(("big", (start + tie * 60).encode()))
    with pytest.raises(InputError, match=r"(?i)line \d"):
        read_network(("small", (start + tie * 45).encode()))


def test_too_many_nodes_are_refused_from_the_start_of_a_long_list(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 50)
    many = "from,to\n" + "".join(f"{k},{k + 1}\n" for k in range(1000, 1500))
    with pytest.raises(InputError, match="50 nodes"):
        read_network(("big", (many + "a,fault,in,the,last,row").encode()))
    few = "from,to\n" + "".join(f"{k % 40},{k % 7 + 40}\n" for k in range(500))
    assert read_network(("long", few.encode())).repeats.sum() == 500


def test_r_lengths_and_nesting_are_bounded():
    start = b"X\n" + struct.pack(">3i", 2, 0, 0)
    for item, message in (
        (struct.pack(">2i", 16, 6_000_000), "5,000,000 rows"),
        (struct.pack(">2i", 14, 2**31 - 1), "cells"),
        (struct.pack(">2i", 19, 1) * 1000, "nesting"),
        (struct.pack(">2i", 14, 1000), "cut short or damaged near byte 22"),
    ):
        with pytest.raises(InputError, match=message):
            read_network(("a.rds", start + item))


def test_a_vast_r_sequence_is_not_expanded(tmp_path):
    rdata.write_rds(tmp_path / "a.rds", np.array([1.0]), compression=None)
    start = (tmp_path / "a.rds").read_bytes()[:-16]

    def symbol(name):
        return struct.pack(">4i", 2, 1, 0x40009, len(name)) + name

    sequence = (
        struct.pack(">i", 238)
        + symbol(b"compact_realseq")
        + symbol(b"base")
        + struct.pack(">5i", 2, 13, 1, 14, 254)
        + struct.pack(">2i3di", 14, 3, 1e12, 1, 1, 254)
    )
    with pytest.raises(InputError, match="cells"):
        read_network(("a.rds", start + sequence))


def test_a_huge_projection_is_refused():
    rows = "".join(f"p{number},party\n" for number in range(4_000))
    with pytest.raises(InputError, match="“party” alone joins 4,000"):
        read_network(("m.csv", f"person,event\n{rows}".encode()), project=0)
