"""Summaries of the draws: the paper's Section 3.2, and whether the chains agree."""
