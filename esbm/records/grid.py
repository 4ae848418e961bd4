"""A table of text, before anything is known of what it holds."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from esbm.errors import InputError
from esbm.records import cells, limits
from esbm.records.context import Context
from esbm.records.phrases import counted, quoted

PREVIEW_ROWS, PREVIEW_COLUMNS = 20, 40
_WHOLE = re.compile(r"(-?(?:0|[1-9][0-9]*))[.,]00?")

Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Grid:
    """Each cell is a position in `words`, so that a repeated id is stored and parsed once.

    Word 0 is the blank. Blank rows, and blank columns at either side, are left out.
    """

    codes: Codes
    words: NDArray[np.object_]
    row_numbers: NDArray[np.int64]
    separator: str | None = None
    headed: bool = False
    """Whether the source itself says that the first row names the columns."""

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[Sequence[str]],
        context: Context,
        tidy: Callable[[str], str] = cells.clean,
        separator: str | None = None,
    ) -> Grid:
        seen: dict[str, int] = defaultdict(itertools.count(1).__next__, {"": 0})
        chunks, lengths, width, size = [np.empty(0, np.int32)], list[int](), 0, 1
        remaining = iter(rows)
        while batch := list(itertools.islice(remaining, size)):
            widths = list(map(len, batch))
            lengths += widths
            width = max(width, *widths)
            limits.check(len(lengths), 2 * limits.MAX_ROWS, "rows, counting blank ones")
            limits.check_table(0, width)
            limits.check(len(lengths) * width, limits.MAX_CELLS, "cells")
            flat = itertools.chain.from_iterable(batch)
            chunks.append(np.fromiter(map(seen.__getitem__, flat), np.int32, sum(widths)))
            # Rows that die young never trouble the garbage collector.
            size = max(1, min(500, 100_000 // max(width, 1)))
        codes = np.zeros((len(lengths), width), np.int32)
        codes[np.arange(width) < np.array(lengths, np.int32)[:, None]] = np.concatenate(chunks)
        words = [tidy(word) for word in seen]
        if changed := sum(new != old and bool(new) for new, old in zip(words, seen, strict=True)):
            context.note(f"Removed stray spaces or marks from {counted(changed, 'value')}.")
        return replace(cls._from_codes(codes, words, context), separator=separator)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, context: Context) -> Grid:
        limits.check_table(*frame.shape)
        codes = np.zeros((len(frame) + 1, frame.shape[1]), np.int32)
        words = [""]
        for position, (name, column) in enumerate(frame.items()):
            try:
                found, values = pd.factorize(column)
            except (TypeError, NotImplementedError):
                found, values = pd.factorize(column.map(str))
            codes[0, position] = len(words)
            codes[1:, position] = np.where(found < 0, 0, found + len(words) + 1)
            words += [cells.as_text(name) or f"column {position + 1}"]
            words += map(cells.as_text, values.tolist())
        return replace(cls._from_codes(codes, words, context), headed=True)

    @classmethod
    def _from_codes(cls, codes: Codes, words: list[str], context: Context) -> Grid:
        words = _with_whole_numbers(codes, words, context)
        position: dict[str, int] = defaultdict(itertools.count().__next__)
        codes = np.fromiter(map(position.__getitem__, words), np.int32)[codes]
        rows, columns = np.flatnonzero(codes.any(axis=1)), np.flatnonzero(codes.any(axis=0))
        limits.check_rows(len(rows))
        codes = codes[rows, columns[0] : columns[-1] + 1] if len(rows) else codes[:0, :0]
        return cls(codes, np.array(list(position), object), rows + 1)

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def part(self, rows: Any = slice(None), columns: Any = slice(None)) -> Grid:
        codes = self.codes[rows][:, columns]
        return replace(self, codes=codes, row_numbers=self.row_numbers[rows], headed=False)

    def below(self, count: int) -> Grid:
        return self.part(slice(count, None))

    def row(self, position: int) -> list[str]:
        return self.words[self.codes[position]].tolist()

    def column(self, position: int) -> list[str]:
        return self.words[self.codes[:, position]].tolist()

    def distinct(self, column: int | slice = slice(None)) -> Codes:
        """The codes of the different values in these columns, without the blank."""
        present = np.zeros(len(self.words), bool)
        present[self.codes[:, column]] = True
        return (np.flatnonzero(present[1:]) + 1).astype(np.int32)

    def sample(self, column: int) -> list[str]:
        """The filled cells among a column's first few hundred."""
        return [word for word in self.words[self.codes[:300, column]] if word]

    def is_numeric(self, column: int) -> bool:
        words = [word for word in self.sample(column) if word.lower() not in cells.MISSING]
        return bool(words) and sum(map(cells.is_number, words)) >= 0.8 * len(words)

    def preview(self) -> pd.DataFrame:
        text = self.words[self.codes[:PREVIEW_ROWS, :PREVIEW_COLUMNS]]
        return pd.DataFrame(
            text,
            index=pd.Index(self.row_numbers[:PREVIEW_ROWS], name="row"),
            columns=[f"column {number + 1}" for number in range(text.shape[1])],
        )

    def numbers(
        self, context: Context, special: Callable[[str], float | None], remedy: str
    ) -> NDArray[np.float64]:
        """Every cell as a number. `special` gives the value of a lower-case word, if it has one."""
        used = self.distinct()
        words = self.words[used].tolist()
        mark = context.options.decimal or cells.decimal_mark(words, self.separator)
        if mark is None:
            code = next(
                c for c in used if cells.decimal_mark([self.words[c]], self.separator) is None
            )
            question = f"{self._place(code)} could have a decimal mark or a thousands separator."
            raise context.ask("decimal", question, (".", ","))
        if mark == "," and any("," in word for word in words):
            context.note("Read commas in numbers as decimal marks.")
        values = np.zeros(len(self.words))
        for code, word in zip([0, *used], ["", *words], strict=True):
            value = cells.as_number(word, mark)
            value = special(word.lower()) if value is None else value
            if value is None and (code or not self.codes.all()):
                raise InputError(f"{self._place(code)} is not a number. {remedy}")
            values[code] = value or 0.0
        return values[self.codes]

    def _place(self, code: int) -> str:
        row = np.argmax((self.codes == code).any(axis=1))
        return f"In row {self.row_numbers[row]}, {quoted(self.words[code])}"


def _with_whole_numbers(codes: Codes, words: list[str], context: Context) -> list[str]:
    """Turn "3100.0" into "3100" in place, in columns where every number is written that way.

    Elsewhere the two stay apart, since "1.0" may be an id beside "1.1".
    """
    whole = {k: match[1] for k, word in enumerate(words) if (match := _WHOLE.fullmatch(word))}
    if not whole:
        return words
    renamed = np.arange(len(words), dtype=np.int32)
    renamed[list(whole)] = len(words) + np.arange(len(whole))
    padded = renamed >= len(words)
    other = np.fromiter(map(cells.is_number, words), bool) & ~padded
    changed = [
        column
        for column in (*codes.T, *codes[:1])
        if padded[column].any() and not other[column[1:]].any()
    ]
    for column in changed:
        fresh = column < len(words)
        column[fresh] = renamed[column[fresh]]
    if changed:
        context.note("Read whole numbers that end in “.0” without that ending.")
    return [*words, *whole.values()]
