"""The parts of the command line. `esbm.cli` puts them together."""
