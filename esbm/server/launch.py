"""Starting the server, from a checkout or from an installed package."""

from __future__ import annotations

import errno
import logging
import os
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Any

from esbm.errors import InputError
from esbm.server.settings import Access

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's app.py, pages/ and .streamlit/ inside the package.
DASHBOARD = PACKAGE / "dashboard" if (PACKAGE / "dashboard" / "app.py").exists() else PACKAGE.parent
PAGES = DASHBOARD / "pages"
SHELL = PACKAGE / "ui" / "shell.py"

FIRST_PORT = 8501

PRIVATE_OPTIONS: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    "client.disableDataExport": True,  # a table's own CSV button would let formulas through
    "client.showErrorLinks": "false",
    "client.toolbarMode": "viewer",
    "logger.enableRich": False,  # it would print exceptions past the log's filter
    "logger.hideWelcomeMessage": True,  # it looks up the machine's external address
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.enableXsrfProtection": True,
    "server.headless": True,
    "server.showEmailPrompt": False,
}
"""Streamlit's options whose defaults, or a user's own settings for other apps, could leak."""

listening = threading.Event()


def serve(
    host: str = "127.0.0.1",
    port: int | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    open_browser: bool = True,
) -> None:
    """Serve the dashboard until the process is interrupted or terminated, and then end it.

    Without `port`, the first free one from 8501 is used. Bad settings raise `InputError`.
    """
    from streamlit.web import cli

    from esbm.cases import shared_store
    from esbm.server.kernels import adopt_prebuilt

    access = Access.from_environment(host)
    port = _free_port(host, port)
    if data_dir is not None:
        os.environ["ESBM_DATA_DIR"] = os.fspath(data_dir)
    adopt_prebuilt()  # before the store resumes any run
    shared_store()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _leave)
    if open_browser:
        threading.Thread(target=_show, args=[access.url(port)], daemon=True).start()
    options = {
        **PRIVATE_OPTIONS,
        "server.address": host,
        "server.port": port,
        "server.fileWatcherType": "none",
        "global.developmentMode": False,
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(DASHBOARD / "app.py"), *flags], "streamlit", standalone_mode=False)


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in range(FIRST_PORT, FIRST_PORT + 100) if wanted is None else [wanted]:
        try:
            with socket.create_server((host, port), family=family) as probe:
                return probe.getsockname()[1]
        except OverflowError:
            raise InputError(f"There is no port {port}. Choose one up to 65535.") from None
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise InputError(
                    f"This computer has no address {host}. Choose another with --host."
                ) from None
    raise InputError(f"Port {port} is in use or not allowed. Choose another with --port.")


def _show(url: str) -> None:
    listening.wait()
    webbrowser.open(url)


def _leave(*_: object) -> None:
    # uvicorn passes the signal on once the runs are saved. An ordinary exit would then wait for any
    # thread that is still compiling, for longer than a container is given to stop.
    logging.shutdown()
    os._exit(0)
