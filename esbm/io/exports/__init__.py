"""A fit's results as files. Each function returns the file's bytes.

Users' text stays text in all of them. `names` is a mapping from group number to text.
"""

from esbm.io.exports.arrays import to_npz
from esbm.io.exports.graphs import to_gexf, to_graphml
from esbm.io.exports.html import to_report
from esbm.io.exports.record import Origin, to_summary
from esbm.io.exports.tables import TABLES, table, to_csv, to_xlsx

__all__ = [
    "TABLES",
    "Origin",
    "table",
    "to_csv",
    "to_gexf",
    "to_graphml",
    "to_npz",
    "to_report",
    "to_summary",
    "to_xlsx",
]
