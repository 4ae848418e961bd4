"""Pajek networks (.net) and projects (.paj)."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from esbm.errors import InputError
from esbm.io import tokens
from esbm.io.delimited import split_words
from esbm.io.text import lines_of
from esbm.records import cells, limits
from esbm.records.context import Context, distinct_names
from esbm.records.phrases import quoted
from esbm.records.ties import Records, numbered

_TIE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


@dataclass
class _Section:
    kind: str
    title: str
    line: int
    rows: list[tokens.Line] = field(default_factory=list)


@dataclass
class _Relation:
    name: str
    vertices: _Section
    sections: list[_Section]


def read(text: str, context: Context) -> Records:
    relations, vectors = _contents(_sections(text))
    if not relations:
        raise InputError("There is no *Vertices line. Add one, with the number of nodes.")
    names = distinct_names([relation.name for relation in relations], "network")
    relation = relations[context.pick("network", names)]
    line = relation.vertices.line
    sizes = [
        tokens.whole_number(word, line) for word in relation.vertices.title.split()[:2] or [""]
    ]
    size, first_mode = sizes[0], sizes[1] if sizes[1:] and sizes[1] < sizes[0] else 0
    numbers = numbered(size)
    labels = list(numbers)
    for line, words in relation.vertices.rows:
        node = tokens.whole_number(words[0], line, 1, size) - 1
        labels[node] = cells.clean(words[1] if words[1:] else "") or numbers[node]
    values = {name: column for name, column in vectors.items() if len(column) == size}
    ids = labels
    if len(set(labels)) < size:
        context.note("Some nodes share a label, so their numbers serve as ids.")
        ids, values = numbers, {"label": labels, **values}

    ties = [tie for section in relation.sections for tie in _ties(section, size, first_mode)]
    limits.check_ties(len(ties))
    source, target, weight, one_way = np.array(ties, float).reshape(-1, 4).T
    records = Records(
        ids,
        source.astype(np.int64),
        target.astype(np.int64),
        weight,
        attributes=pd.DataFrame(values, index=ids, dtype="str"),
        aliases=(numbers,),
    )
    if first_mode:
        if ((source < first_mode) == (target < first_mode)).any():
            raise InputError(
                f"Line {relation.vertices.line} declares two modes, but some ties stay within one. "
                "Remove the second number from that line."
            )
        mode = (np.arange(size) >= first_mode).astype(np.int8)
        return replace(records, mode=mode, direction="undirected")
    if all(section.kind == "matrix" for section in relation.sections):
        return replace(records, from_matrix=True, leaning="directed" if ties else "unknown")
    return records.with_directions(one_way.astype(bool), context)


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for number, line in enumerate(lines_of(text), 1):
        line = line.strip()
        if heading := re.match(r"\*\s*(\w*)(.*)", line):
            sections.append(_Section(heading[1].lower(), heading[2].strip(), number))
        elif sections and line and line[0] not in "%#":
            sections[-1].rows.append((number, split_words(line)))
    return sections


def _contents(
    sections: list[_Section],
) -> tuple[list[_Relation], dict[str, list[str]]]:
    """The networks, one for each relation, and the partitions and vectors."""
    relations: list[_Relation] = []
    vectors: dict[str, list[str]] = {}
    current: dict[str, _Relation] = {}
    owner, vertices = _Section("network", "", 0), None
    for section in sections:
        name = owner.title.strip('"')
        if section.kind == "vertices" and owner.kind != "network":
            if owner.kind in ("partition", "vector"):
                vectors[name or owner.kind] = [words[0] for _, words in section.rows]
        elif section.kind == "vertices":
            vertices, current = section, {}
            relations.append(_Relation(name, section, []))
        elif section.kind in _TIE_SECTIONS:
            if vertices is None:
                raise InputError(f"Line {section.line} comes before *Vertices. Move it below.")
            label = re.match(r":\s*(\d+)\s*(.*)", section.title)
            key = label[1] if label else ""
            if not section.rows and not label:
                continue
            if key not in current:
                if current:
                    relations.append(_Relation(name, vertices, []))
                current[key] = relations[-1]
                if label:
                    current[key].name = label[2].strip('"') or f"relation {key}"
            current[key].sections.append(section)
        elif section.kind in ("network", "partition", "vector", "permutation", "cluster"):
            owner = section
        elif section.rows:
            raise InputError(
                f"Line {section.line} starts an unknown section, {quoted('*' + section.kind)}. "
                "Correct its name or remove it."
            )
    return relations, vectors


def _ties(section: _Section, size: int, first_mode: int) -> list[tuple[int, int, float, bool]]:
    one_way = not section.kind.startswith("edges")
    if section.kind == "matrix":
        height, width = first_mode or size, size - first_mode
        words = [(line, word) for line, row in section.rows for word in row]
        tokens.check_count(len(words), height * width, "values", section.line)
        return [
            (cell // width, first_mode + cell % width, value, True)
            for cell, (line, word) in enumerate(words)
            if word != "0" and (value := tokens.tie_value(word, line))
        ]
    ties = []
    if section.kind.endswith("list"):
        limits.check_ties(sum(len(row) - 1 for _, row in section.rows))
    limits.check_ties(len(section.rows))
    for line, row in section.rows:
        listing = section.kind.endswith("list")
        source, *targets = (
            tokens.whole_number(word, line, 1, size) - 1 for word in (row if listing else row[:2])
        )
        weight = 1.0
        if not listing:
            tokens.check_pair(row, line)
            # What follows the ends may be a drawing instruction, such as "c Red".
            if row[2:] and not (row[2].isalpha() and row[3:]):
                weight = tokens.tie_value(row[2], line)
        ties += [(source, target, weight, one_way) for target in targets]
    return ties
