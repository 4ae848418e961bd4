"""The extended stochastic block model: find who plays the same part in a network."""

from esbm.errors import InputError
from esbm.network import Network

__all__ = ["InputError", "Network"]
