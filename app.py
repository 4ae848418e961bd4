"""The dashboard's server. Start it with `esbm`, or with `streamlit run app.py`."""

import streamlit as st

from esbm.server import SHELL
from esbm.ui.application import arguments

app = st.App(SHELL, **arguments())
