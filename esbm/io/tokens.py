"""Numbers in the line-by-line formats: Pajek, UCINET DL and MatrixMarket."""

from __future__ import annotations

import math

from esbm.errors import InputError
from esbm.records import cells
from esbm.records.phrases import quoted

Line = tuple[int, list[str]]
"""A line's number, and its words."""


def whole_number(word: str, line: int, low: int = 0, high: int = 10**18) -> int:
    if word.isascii() and word.isdigit() and len(word) < 19 and low <= int(word) <= high:
        return int(word)
    expected = f"a node number from {low} to {high}" if low else "a whole number"
    raise InputError(
        f"Line {line} has {quoted(word)} where {expected} belongs. Correct that line, or the size "
        "that the file declares."
    )


def tie_value(word: str, line: int) -> float:
    """A weight, or NaN for a pair that was not observed."""
    value = cells.as_number(word, "," if "," in word and "." not in word else ".")
    if value is not None:
        return value
    if word.lower() in cells.MISSING or word == ".":
        return math.nan
    raise InputError(f"Line {line} has {quoted(word)} where a number belongs. Correct that line.")


def check_count(found: int, declared: int, things: str, line: int) -> None:
    if found != declared:
        raise InputError(
            f"Line {line} calls for {declared:,} {things}, but there are {found:,}. The file may "
            "be cut short: correct the size, or export it again."
        )


def check_pair(words: list[str], line: int) -> None:
    if len(words) < 2:
        raise InputError(f"Line {line} has only one end of a tie. Complete or remove that line.")
