"""A real server on loopback, which a test can watch, kill and start again."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.browser.driving import ROOT, free_port
from tests.cases.support import PATIENCE, until

TOKEN = "a-token-for-the-tests"
ESBM = [sys.executable, "-c", "from esbm.cli import main; main()"]


class Server:
    def __init__(self, folder, command=None, **settings):
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.url, self.process = f"http://127.0.0.1:{self.port}", None
        self.command = command or [*ESBM, "serve", "--no-browser", "--port", "{port}"]
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("ESBM_")}
        self.environment = inherited | {
            "ESBM_DATA_DIR": str(self.data),
            "PYTHONPATH": str(Path(__file__).with_name("watch")),
            "WATCH_FOLDER": str(folder),
            **{name: value.format(url=self.url) for name, value in settings.items()},
        }

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        outside = self.folder / "outside"
        assert not outside.exists(), outside.read_text()

    def start(self, **options):
        command = [part.format(port=self.port) for part in self.command]
        with (self.folder / "server.log").open("ab") as log:
            options = {"cwd": ROOT, "env": self.environment, **options}
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        until(self._is_up)
        return self

    def _is_up(self):
        assert self.process.poll() is None, self.log
        with suppress(httpx.TransportError):
            return self.request("GET", "/_stcore/health").is_success
        return False

    @property
    def log(self):
        return (self.folder / "server.log").read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def kill_while_saving(self, ending):
        (draft := self.folder / "trigger").write_text(ending)
        draft.rename(self.folder / "kill-while-saving")

    def terminate(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def request(self, method, path, **options):
        return httpx.request(method, self.url + path, trust_env=False, verify=False, **options)

    def accepts_websocket(self, **headers):
        url = f"ws://127.0.0.1:{self.port}/_stcore/stream"
        with suppress(InvalidStatus), connect(url, additional_headers=headers, proxy=None):
            return True
        return False
