"""Functions that return Plotly figures. Show them with `CONFIG`."""

from esbm.figures.block_means import block_matrix
from esbm.figures.clusters import cluster_graph
from esbm.figures.distributions import posterior_groups, prior_groups, trace_plot
from esbm.figures.drawing import network_drawing
from esbm.figures.matrices import adjacency_matrix, similarity_matrix
from esbm.figures.positions import centrality_scatter
from esbm.figures.style import CONFIG

__all__ = [
    "CONFIG",
    "adjacency_matrix",
    "block_matrix",
    "centrality_scatter",
    "cluster_graph",
    "network_drawing",
    "posterior_groups",
    "prior_groups",
    "similarity_matrix",
    "trace_plot",
]
