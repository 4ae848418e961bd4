"""Loaded into a server under test, through PYTHONPATH.

It stops and records any attempt to reach another host. While the file `kill-while-saving` names
the ending of a file, the server is killed half way through saving the next such file.
WATCH_SLOW_SAVES delays each checkpoint, so that a small run lasts without using the processor.
"""

import os
import signal
import sys
import time
from pathlib import Path

FOLDER = Path(os.environ["WATCH_FOLDER"])
TRIGGER = FOLDER / "kill-while-saving"
HERE = (None, "", "localhost", "127.0.0.1", "::1")


def watch(event, arguments):
    host = None
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    elif event == "os.rename":
        source, target = map(Path, arguments[:2])
        if target.suffix == ".esbm":
            time.sleep(float(os.environ.get("WATCH_SLOW_SAVES", 0)))
        if TRIGGER.exists() and target.name.endswith(TRIGGER.read_text()):
            TRIGGER.unlink()
            os.truncate(source, source.stat().st_size // 2)
            os.kill(os.getpid(), signal.SIGKILL)
    if (host.decode() if isinstance(host, bytes) else host) not in HERE:
        with (FOLDER / "outside").open("a") as record:
            record.write(f"{event} {host}\n")
        raise OSError("The server under test may not reach another host.")


sys.addaudithook(watch)
