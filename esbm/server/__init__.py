"""Serving the dashboard: who may enter, and what may leave."""

from esbm.server.launch import PAGES, SHELL, serve

__all__ = ["PAGES", "SHELL", "serve"]
