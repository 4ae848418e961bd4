"""Reading networks from files."""

from esbm.io.reading import read_network
from esbm.preparation import project

__all__ = ["project", "read_network"]
