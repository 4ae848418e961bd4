"""Work that may be slow, done aside so that the page answers at once."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, wait
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st

from esbm.errors import InputError
from esbm.threads import processors

Value = TypeVar("Value")
Key = TypeVar("Key", bound=Hashable)

PATIENCE = 0.5
"""Seconds for which a page waits for fresh work, before it shows that the work goes on."""
MOST_KEPT = 40

_tasks: WeakKeyDictionary[Any, dict[Hashable, Future[Any]]] = WeakKeyDictionary()
_lock = threading.Lock()
_turns = threading.Semaphore(max(processors(), 2))


def when_ready(owner: object, key: Hashable, work: Callable[[], Value], doing: str) -> Value | None:
    """The result of `work`, or None while it goes on. The page is redrawn when it ends.

    It is kept under `key` for as long as `owner`, such as a Fit, lives, so it must not refer to it.
    """
    return those_ready(owner, {key: work}, doing).get(key)


def those_ready(
    owner: object, works: Mapping[Key, Callable[[], Value]], doing: str
) -> dict[Key, Value]:
    """`when_ready` for several pieces of work: the results of those that have ended."""
    with _lock:
        known = _tasks.setdefault(owner, {})
        fresh = {key: _start(work) for key, work in works.items() if key not in known}
        tasks = {key: fresh[key] if key in fresh else known.pop(key) for key in works}
        known.update(tasks.items())
        for stale in list(known)[:-MOST_KEPT]:
            del known[stale]
    wait(fresh.values(), PATIENCE)
    ended = {key: task for key, task in tasks.items() if task.done()}
    if waiting := [task for key, task in tasks.items() if key not in ended]:
        _watch(waiting, doing, time.monotonic())
    for key, task in ended.items():
        if error := task.exception():
            # A refusal is final. Anything else, such as a lack of memory, is tried again.
            if isinstance(error, InputError):
                raise InputError(str(error))
            known.pop(key, None)
    return {key: task.result() for key, task in ended.items()}


def _start(work: Callable[[], Any]) -> Future[Any]:
    task: Future[Any] = Future()

    def run() -> None:
        with _turns:
            try:
                task.set_result(work())
            except InputError as error:
                task.set_exception(InputError(str(error)))  # a traceback would hold on to the owner
            except Exception as error:
                task.set_exception(error)

    # Unlike a pool's threads, a daemon does not hold up the server when it is told to stop.
    threading.Thread(target=run, daemon=True).start()
    return task


@st.fragment(run_every=0.5)
def _watch(tasks: list[Future[Any]], doing: str, since: float) -> None:
    if any(task.done() for task in tasks) and time.monotonic() - since > PATIENCE / 2:
        st.rerun()
    st.status(doing, state="running")
