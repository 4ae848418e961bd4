"""A table with one row per tie: which columns hold the ends and the weight."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from esbm.errors import InputError
from esbm.records import cells, header, limits, vocabulary
from esbm.records.context import Context
from esbm.records.grid import Codes, Grid
from esbm.records.options import LAYOUTS
from esbm.records.phrases import counted, listed, quoted
from esbm.records.ties import Records, numbered, two_mode
from esbm.records.vocabulary import Ends
from esbm.records.weights import tie_weights

_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ T].*)?|\d{1,2}:\d\d(?::\d\d)?")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")
_COMPARED_COLUMNS = 40


@dataclass(frozen=True)
class EdgeTable:
    """The rows below the header, with their columns worked out."""

    body: Grid
    names: list[str]
    ends: Ends
    weight: NDArray[np.float64]
    two_mode: bool


def edge_table(grid: Grid, headed: bool | None, layout: str | None, context: Context) -> EdgeTable:
    if grid.width < 2:
        raise InputError(
            f"The table has only one column, starting with {quoted(grid.row(0)[0])} in row "
            f"{grid.row_numbers[0]}. A list of ties needs two, one for each end. If the columns "
            "are there, set the option separator."
        )
    if headed is None:
        headed = _guess_header(grid, context)
    names, body = header.column_names(grid, headed, context)
    for option in ("source", "target"):
        context.offer(option, names)
    context.offer("weight", ["", *names])
    ends, layout = _ends_and_layout(body, names, headed, layout, context)
    context.guesses.update(layout=layout, source=names[ends.source], target=names[ends.target])
    kind = "people and events" if layout == "affiliations" else "ties"
    context.note(
        f"Read a list of {kind}{'' if headed else ' with no header'}, from "
        f"{quoted(names[ends.source])} to {quoted(names[ends.target])}."
    )
    nameless = ~body.codes[:, [ends.source, ends.target]].any(axis=1)
    if nameless.any():
        context.note(
            f"Skipped {counted(nameless.sum(), 'row')} with both ends blank, "
            f"from row {body.row_numbers[nameless][0]}."
        )
        body = body.part(~nameless)
    weight = tie_weights(body, names, ends, headed, context)
    return EdgeTable(body, names, ends, weight, layout == "affiliations")


def edge_records(table: EdgeTable, context: Context) -> Records:
    body, (source, target) = table.body, table.ends[:2]
    pair = body.part(columns=[source, target])
    complete = pair.codes.all(axis=1)
    if body.height > 1 and not pair.codes.any(axis=0).all():
        empty = table.names[target if pair.codes[:, 0].any() else source]
        raise InputError(
            f"The column {quoted(empty)} is blank in every row, so there are no ties. Fill it in, "
            "or set the options source and target."
        )
    if not complete.all():
        lone = body.words[pair.codes[~complete].max(axis=1)].tolist()
        _check_unsplit(pair, lone, pair.row_numbers[~complete])
        context.note(
            f"Read {counted(len(lone), 'row')} with one end blank as a node without a tie: "
            f"{listed(lone)}."
        )
    ties, weight = pair.codes[complete], table.weight[complete]
    if table.two_mode:
        (people, rows), (events, columns) = (_ids(pair, k, ties[:, k], context) for k in (0, 1))
        return replace(two_mode(people, events, rows, columns, weight, context), ordered=False)
    ids, ends = _ids(pair, slice(None), ties, context)
    records = Records(ids, ends[:, 0], ends[:, 1], weight, ordered=False)
    for column in set(range(body.width)) - {source, target}:
        if vocabulary.squeezed(table.names[column]) in ("type", "direction", "edgetype"):
            kinds = {code: body.words[code].lower() for code in body.distinct(column)}
            if kinds and set(kinds.values()) <= {"directed", "undirected", "mutual"}:
                both = [code for code, kind in kinds.items() if kind != "directed"]
                return records.with_directions(
                    ~np.isin(body.codes[complete, column], both), context
                )
    if table.ends.directed and context.options.directed is None:
        context.note("Read the ties as directed, going by the names of the columns.")
        return replace(records, direction="directed")
    return records


def _check_unsplit(pair: Grid, lone: list[str], rows: NDArray[np.int64]) -> None:
    """A tie that was written with another separator must not pass for one node."""
    tied = set(pair.words[pair.part(pair.codes.all(axis=1)).distinct()])
    for name, row in zip(lone, rows, strict=True):
        for pattern in (r"\s*[,;|\t]\s*", " +"):
            parts = re.split(pattern, name)[:2]
            if name not in tied and len(parts) == 2 and tied.issuperset(parts):
                raise InputError(
                    f"Row {row} has {quoted(name)} in one cell, which looks like two nodes. "
                    "Separate them as in the other rows."
                )


def _ids(
    pair: Grid, column: int | slice, ties: Codes, context: Context
) -> tuple[list[str], NDArray[np.int64]]:
    used = pair.distinct(column)
    limits.check_nodes(len(used))
    ids = pair.words[used].tolist()
    for code, name in zip(used, ids, strict=True):
        if name in cells.ERRORS:
            raise InputError(
                f"{pair.place(code)} is a spreadsheet's error, not a node. Correct the formula, "
                "or remove the row."
            )
        if "\n" in name and pair.separator and pair.separator in name:
            raise InputError(f"{pair.place(code)} swallows the rows after it. Remove the quote.")
    if rounded := [name for name in ids if _ROUNDED_ID.fullmatch(name)]:
        context.note(
            f"Ids such as {quoted(rounded[0])} look like long numbers that a spreadsheet rounded, "
            "so different people may share one. Export them again with the column set to text."
        )
    known = set(ids)
    lists = [name for name in ids if ";" in name or "," in name]
    if lists := [name for name in lists if known.issuperset(re.split(r"\s*[;,]\s*", name))]:
        context.note(
            f"Read {listed(lists)} as single nodes, though they look like lists of other nodes. "
            "If they are, give each tie its own row."
        )
    position = np.zeros(len(pair.words), np.int64)
    position[used] = np.arange(len(used))
    return ids, position[ties]


def _guess_header(grid: Grid, context: Context) -> bool:
    headed = header.has_header(grid)
    if headed is not None:
        return headed
    top, row = grid.row(0), int(grid.row_numbers[0])
    if {context.options.source, context.options.target} & set(top):
        return True
    # Two names that never return are a header, unless other rows are such lone pairs too.
    pair = grid.codes[1:, :2]
    once = np.bincount(pair.ravel())[pair] == 1
    if once.all(axis=1).mean() > 0.02 or once.mean() > 0.4:
        question = f"Row {row} ({listed(top, 4)}) could be a header or a tie; 0 means no header."
        raise context.ask("header_row", question, (row, 0))
    context.note(f"Took row {row} for a header, since {listed(top, 4)} appear nowhere else.")
    return True


def _ends_and_layout(
    body: Grid, names: list[str], headed: bool, layout: str | None, context: Context
) -> tuple[Ends, str]:
    named = vocabulary.named_ends(names) if headed else None
    if named and body.width > 2 and not all(_could_be_ids(body, k) for k in named[:2]):
        named = None
    modes = vocabulary.named_modes(names) if headed and layout != "edges" else None
    given = [
        None if name is None else header.find_column(name, names, option, context)
        for option, name in (("source", context.options.source), ("target", context.options.target))
    ]
    if given[0] is not None and given[1] is not None:
        if given[0] == given[1]:
            raise context.ask("target", "The two ends of a tie need different columns.", names)
        ends = Ends(given[0], given[1])
    else:
        ends = named or _matching_columns(body, names, headed, modes, layout, context)
        for side, column in enumerate(given):
            if column is not None and column != ends[side]:
                other = ends[side] if column in ends[:2] else ends[1 - side]
                ends = Ends(other, column) if side else Ends(column, other)
    if named and set(ends[:2]) == set(named[:2]):
        return ends._replace(directed=named.directed), layout or "edges"
    if layout or (modes and set(ends[:2]) == set(modes[:2])):
        return ends, layout or "affiliations"
    first, second = body.distinct(ends.source), body.distinct(ends.target)
    if body.height > 3 and min(len(first), len(second)) > 1 and not np.isin(first, second).any():
        context.guesses.update(source=names[ends.source], target=names[ends.target])
        question = (
            f"No value of {quoted(names[ends.source])} appears in {quoted(names[ends.target])}, so "
            "these could be ties (edges) or people and their events (affiliations)."
        )
        raise context.ask("layout", question, LAYOUTS)
    return ends, "edges"


def _could_be_ids(body: Grid, column: int) -> bool:
    words = body.sample(column)
    dates = sum(bool(_DATE_OR_TIME.fullmatch(word)) for word in words)
    return dates <= len(words) / 2


def _matching_columns(
    body: Grid,
    names: list[str],
    headed: bool,
    modes: Ends | None,
    layout: str | None,
    context: Context,
) -> Ends:
    """The two columns that share the most values, where no other two come close."""
    if body.width == 2 or not body.height:
        return modes or Ends(0, 1)
    values = {
        column: body.distinct(column)
        for column in range(min(body.width, _COMPARED_COLUMNS))
        if _could_be_ids(body, column)
        and np.count_nonzero(body.codes[:, column]) > body.height / 2
        and not (headed and vocabulary.squeezed(names[column]) in vocabulary.WEIGHTS)
    }
    shared = {
        (a, b): float(np.isin(values[a], values[b]).sum())
        * float((body.codes[:, a] != body.codes[:, b]).mean())
        for a, b in itertools.combinations(values, 2)
    }
    counter = body.height > 2 and body.column(0)[:300] in (
        numbered(min(body.height, 300), start) for start in (0, 1)
    )
    # The first ends of a chain count up too, but then no later pair of columns fits as well.
    later = max((score for pair, score in shared.items() if pair[0]), default=0.0)
    if not headed:
        counter = counter and not layout and later >= 0.7 * shared.get((0, 1), 0)
    elif counter and later < 0.7 * shared.get((0, 1), 0):
        counter = names[0] == "column 1" or vocabulary.squeezed(names[0]) in vocabulary.COUNTERS
    if counter and headed:
        shared = {pair: score for pair, score in shared.items() if pair[0]}
    ranked = sorted(shared, key=shared.__getitem__, reverse=True)
    best, second = [*(shared[pair] for pair in ranked), 0.0, 0.0][:2]
    if modes and (not best or modes.target in ranked[0] or len(values) < 3):
        return modes
    # Ends first and then a weight is the custom, and small weights look like ids.
    customary = body.width <= 4 and all(map(body.is_numeric, range(2, body.width)))
    if (0, 1) in shared and customary and not counter:
        if shared[0, 1] >= (best if headed else best / 3) or (layout and not headed):
            return Ends(0, 1)
    elif ranked:
        fewest = min(len(values[column]) for column in ranked[0])
        # Columns of flags or of small counts share a few values by chance.
        by_chance = all(map(body.is_numeric, ranked[0])) and best > 0 and min(best, fewest) < 3
        clear = best > 0 and best >= max(2 * second, 0.1 * fewest)
        if (clear or len(ranked) == 1) and not by_chance:
            return Ends(*ranked[0])
    raise context.ask(
        "source", "It is not clear which two columns, source and target, hold a tie's ends.", names
    )
