"""Findings as sentences. They hold users' text as it is, so escape them for wherever they go."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from esbm.analysis.groups import attribute_mix
from esbm.analysis.nodes import ELSEWHERE, NodeProfile
from esbm.blocks import NEW
from esbm.figures.colours import MOST_CATEGORIES, telling_attributes
from esbm.figures.style import Names, group_label
from esbm.fitting import CONFIDENT, Fit
from esbm.records.phrases import counted

CAUTION = (
    "Groups and suggested ties are statistical leads, not evidence about a person. They describe "
    "patterns in the recorded ties, which may be incomplete or wrong."
)
_PATTERNS = {
    "core": ("a core", "cores"),
    "bridge": ("a bridge", "bridges"),
    "community": ("a community", "communities"),
    "periphery": ("a periphery", "peripheries"),
    "mixed": ("a group with no clear pattern", "groups with no clear pattern"),
}


def percent(share: float) -> str:
    """Rounded, but never to a certainty that a model cannot give."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def joined(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def main_attributes(fit: Fit, most: int = 3) -> list[str]:
    """The attributes worth showing unasked: the fit's own, then others with few values."""
    few = telling_attributes(fit.network.attributes, MOST_CATEGORIES)
    return list(dict.fromkeys([*fit.attributes, *few]))[:most]


def structure(groups: pd.DataFrame) -> str:
    """From `describe_groups`: how many groups show each pattern."""
    counts = groups["pattern"].value_counts()
    parts = [
        one if counts[pattern] == 1 else f"{counts[pattern]:,} {many}"
        for pattern, (one, many) in _PATTERNS.items()
        if pattern in counts
    ]
    if len(groups) == 1:
        return "The ties give no reason to divide the nodes: they form a single group."
    return f"The {len(groups):,} groups are {joined(parts)}."


def about_group(row: Any) -> str:
    """From a row of `describe_groups`."""
    return f"{row['name']} is {_PATTERNS[row['pattern']][0]}, with {counted(row['size'], 'node')}."


def mixes(fit: Fit, attribute: str, most: int = 3) -> pd.Series:
    """Each group's commonest values, as in "boss (3), affiliate (1)"."""

    def commonest(counts: pd.Series) -> str:
        counts = counts[counts > 0].sort_values(ascending=False, kind="stable")
        parts = [f"{value} ({count:,})" for value, count in counts.head(most).items()]
        return ", ".join(parts + ["…"] * (len(counts) > most))

    return attribute_mix(fit, attribute).apply(commonest, axis=1)


def place_label(place: Any, names: Names = None) -> str:
    """For a group, and for the last column of a prediction or of `Fit.membership`."""
    return {NEW: "A new group", "other": ELSEWHERE}.get(place) or group_label(place, names)


def about_node(node: str, profile: NodeProfile, names: Names = None) -> str:
    own = profile.membership.get(profile.group, 0.0)
    sentence = f"{node} sits with {group_label(profile.group, names)} ({percent(own)} sure)."
    others = profile.membership.drop(profile.group, errors="ignore")
    if own >= CONFIDENT or others.empty:
        return sentence
    rival = others.index[0]
    where = "none of these groups" if rival == "other" else group_label(rival, names)
    return f"{sentence} It could also belong with {where} ({percent(others.iloc[0])})."


def about_newcomer(node: str, chances: pd.Series, names: Names = None) -> str:
    """From one row of a prediction."""
    ranked = chances.sort_values(ascending=False, kind="stable")
    first, second = (
        f"{'a new group' if place == NEW else group_label(place, names)} ({percent(chance)})"
        for place, chance in ranked.head(2).items()
    )
    if ranked.iloc[0] >= CONFIDENT:
        return f"{node} most likely belongs to {first}."
    return f"It is not clear where {node} belongs: the likeliest is {first}, then {second}."


def about_newcomers(chances: pd.DataFrame) -> str:
    sure = chances.max(axis=1) >= CONFIDENT
    new = int((sure & (chances.idxmax(axis=1) == NEW)).sum())
    sentence = (
        f"{sure.sum():,} of {counted(len(chances), 'new node')} can be placed with confidence"
    )
    return sentence + (f", {new:,} of them outside every known group." if new else ".")


def about_partitions(scores: pd.DataFrame, deviance: float) -> str:
    """From `score_partitions`, and the deviance of the fit's own estimate."""
    inside, better = (
        int(scores["inside_ball"].sum()),
        int((scores["deviance"] < deviance - 2).sum()),
    )
    total = counted(len(scores), "other grouping")
    sentence = (
        f"{inside or 'None'} of {total} {'lie' if inside > 1 else 'lies'} within the range that "
        "the evidence supports."
    )
    if better:
        return f"{sentence} {better} {'fits' if better == 1 else 'fit'} the ties more closely."
    return f"{sentence} None fits the ties noticeably better than this run's groups."
