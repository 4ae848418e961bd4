"""R's .RData and .rds files: matrices and data frames, with vectors as attributes."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from esbm.errors import InputError
from esbm.io.files import foreign_parser
from esbm.records import limits, vocabulary
from esbm.records.cells import as_text
from esbm.records.context import Context
from esbm.records.grid import Grid
from esbm.records.matrices import matrix_records
from esbm.records.objects import frame_grid, text_frame
from esbm.records.phrases import listed
from esbm.records.tables import table_records
from esbm.records.ties import Records


def read(data: bytes, context: Context) -> tuple[Records, Grid | None]:
    """The network, and any data frame beside it that holds attributes."""
    objects = _objects(data)
    ranks = {name: rank for name, value in objects.items() if (rank := _rank(value))}
    if not ranks:
        raise InputError(
            "There is no matrix or data frame in this R file. Save an igraph or network object "
            "as an adjacency matrix or an edge list."
        )
    names = sorted(ranks, key=ranks.__getitem__)
    name = names[context.pick("network", names)]
    records = _records(objects.pop(name), context)
    groups = [records.ids]
    if records.mode is not None:
        groups += [np.array(records.ids, object)[records.mode == k].tolist() for k in (0, 1)]
    columns = {}
    for key, value in objects.items():
        if _is_vector(value) and (ids := _ids_for(value, groups, records.ordered)):
            columns[key] = text_frame(pd.DataFrame({key: list(_plain(value))}), ids).iloc[:, 0]
    if columns:
        context.note(f"Took the vectors {listed(list(columns), 20)} as attributes.")
    if unused := [key for key in objects if key not in columns and key not in ranks]:
        context.note(f"Did not use {listed(unused, 20)}, which do not fit this network's nodes.")
    frames = [key for key in names if key in objects and isinstance(objects[key], pd.DataFrame)]
    context.offer("nodes_sheet", ["", *frames])
    wanted = context.options.nodes_sheet
    if wanted is None:
        wanted = next((key for key in frames if _describes(objects[key], records)), "")
    elif wanted and wanted not in frames:
        raise context.ask("nodes_sheet", "There is no such data frame.", frames)
    if wanted:
        context.guessed("nodes_sheet", wanted)
        context.note(f"Took the data frame {listed([wanted])} as attributes.")
    grid = frame_grid(objects[wanted], context) if wanted else None
    return replace(records, attributes=pd.DataFrame(columns)), grid


def read_grid(data: bytes, context: Context) -> Grid:
    frames = {k: v for k, v in _objects(data).items() if isinstance(v, pd.DataFrame)}
    if not frames:
        raise InputError("There is no data frame in this R file. Save the table as one, or as CSV.")
    return frame_grid(list(frames.values())[context.pick("sheet", list(frames))], context)


def _objects(data: bytes) -> dict[str, Any]:
    import rdata

    budget = 0

    def bounded(expand: Any) -> Any:
        # R stores 1:n as three numbers, however large n is.
        def checked(state: Any) -> Any:
            nonlocal budget
            budget += abs(int(state.value[0]))
            limits.check(budget, limits.MAX_CELLS, "cells")
            return expand(state)

        return checked

    expanders = {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    with foreign_parser("R file"), warnings.catch_warnings():
        # The library warns of each R class that it has no Python type for.
        warnings.simplefilter("ignore")
        parsed = rdata.parser.parse_data(data, altrep_constructor_dict=expanders)
        converted = rdata.conversion.convert(parsed, default_encoding="utf-8")
    objects = {}
    for name, value in (converted if isinstance(converted, dict) else {"data": converted}).items():
        if isinstance(value, dict):
            objects.update({f"{name}${key}": part for key, part in value.items()})
        else:
            objects[as_text(name)] = value
    return objects


def _is_sparse(value: Any) -> bool:
    return all(hasattr(value, slot) for slot in ("i", "p", "Dim"))


def _is_vector(value: Any) -> bool:
    return getattr(value, "ndim", 0) == 1


def _rank(value: Any) -> int:
    """1 for what is surely a network, 2 for what may be one, and 0 for anything else."""
    if isinstance(value, pd.DataFrame):
        return 1 if vocabulary.named_ends([str(name) for name in value.columns]) else 2
    if _is_sparse(value):
        return 1
    if getattr(value, "ndim", 0) != 2:
        return 0
    return 1 if value.shape[0] == value.shape[1] > 1 else 2


def _plain(value: Any) -> Any:
    return value.data if hasattr(value, "coords") else value


def _labels(value: Any, axis: int) -> list[str] | None:
    if not hasattr(value, "coords") or value.dims[axis] not in value.coords:
        return None
    return [as_text(label) for label in value.coords[value.dims[axis]].data]


def _records(value: Any, context: Context) -> Records:
    if isinstance(value, pd.DataFrame):
        return table_records(frame_grid(value, context), context)
    if _is_sparse(value):
        with foreign_parser("R file"):
            limits.check_nodes(int(max(value.Dim)))
            weights = np.asarray(getattr(value, "x", np.ones(len(value.i))), float)
            matrix = sparse.csc_array((weights, value.i, value.p), shape=tuple(value.Dim))
            matrix.check_format()
            rows, columns = (
                None if axis is None else [as_text(label) for label in axis]
                for axis in value.Dimnames
            )
    else:
        matrix, rows, columns = _plain(value), _labels(value, 0), _labels(value, 1)
        listing = matrix.shape[0] > matrix.shape[1] in (2, 3) and not np.isin(matrix, (0, 1)).all()
        if matrix.dtype.kind not in "biuf" or (listing and context.options.layout != "incidence"):
            cells = ([as_text(cell) for cell in row] for row in [columns or [], *matrix.tolist()])
            return table_records(Grid.from_rows(cells, context), context)
        matrix = np.ma.filled(matrix.astype(float), np.nan)
    layout = context.options.layout
    disjoint = bool(rows and columns and set(rows).isdisjoint(columns))
    incidence = layout == "incidence" if layout else matrix.shape[0] != matrix.shape[1] or disjoint
    context.offer("layout", ("matrix", "incidence"))
    context.guessed("layout", "incidence" if incidence else "matrix")
    return matrix_records(matrix, rows, columns, context, incidence=incidence)


def _ids_for(vector: Any, groups: list[list[str]], ordered: bool) -> list[str] | None:
    """The nodes that a vector describes, going by its names or else by its length."""
    names = _labels(vector, 0)
    if names and len(set(names)) == len(names) and not set(names).isdisjoint(groups[0]):
        return names
    return next((ids for ids in groups if ordered and len(ids) == len(vector)), None)


def _describes(frame: pd.DataFrame, records: Records) -> bool:
    if _rank(frame) == 1 or not frame.shape[1]:
        return False
    ids = set(records.ids)
    for column in (frame.iloc[:, 0], frame.index):
        values = [as_text(value) for value in column]
        named = column is not frame.index or not pd.api.types.is_integer_dtype(column)
        if named and len(set(values)) == len(values) and len(ids & set(values)) > len(ids) / 2:
            return True
    return records.ordered and len(frame) == len(ids)
