"""The numba kernels, one move per file, and the chains that drive them."""
