"""The one queue that every run on a server waits in."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

from esbm.cases.memory import MemoryShare
from esbm.errors import InputError

MOST_WAITING = 64
MOST_WAITING_FOR_ONE = 32


class Work(Protocol):
    def work(self, executor: Executor) -> None: ...


class RunQueue:
    """First come, first served, by `slots` runs at a time. `executor` makes one for each run."""

    def __init__(
        self,
        executor: Callable[[], AbstractContextManager[Executor]],
        slots: int,
        checkpoint_seconds: float,
        after_each: Callable[[], None],
    ) -> None:
        self.checkpoint_seconds = checkpoint_seconds
        self.closing = False
        self.memory = MemoryShare()
        self._executor, self._after_each = executor, after_each
        self._waiting: dict[Work, Hashable] = {}
        self._changed = threading.Condition()
        self._promised: list[Hashable] = []
        self._workers = [
            threading.Thread(target=self._serve, name="esbm-run", daemon=True) for _ in range(slots)
        ]
        for worker in self._workers:
            worker.start()

    @contextmanager
    def room_for(self, count: int, owner: Hashable) -> Iterator[None]:
        """Hold places for runs that are about to be added, or refuse them all."""
        with self._changed:
            owners = [*self._waiting.values(), *self._promised, *[owner] * count]
            if len(owners) > MOST_WAITING or owners.count(owner) > MOST_WAITING_FOR_ONE:
                raise InputError("The queue is full. Wait for some runs to end, or cancel some.")
            self._promised += [owner] * count
        try:
            yield
        finally:
            with self._changed:
                for _ in range(count):
                    self._promised.remove(owner)

    def add(self, job: Work, owner: Hashable) -> None:
        with self._changed:
            self._waiting[job] = owner
            self._changed.notify()

    def remove(self, job: Work) -> bool:
        """Whether it was still waiting."""
        with self._changed:
            return self._waiting.pop(job, None) is not None

    def place(self, job: Work) -> int | None:
        with self._changed:
            return list(self._waiting).index(job) + 1 if job in self._waiting else None

    def close(self, seconds: float) -> None:
        """Give the runs under way this long to end their round and save it."""
        with self._changed:
            self.closing = True
            self._changed.notify_all()
        deadline = time.monotonic() + seconds
        for worker in self._workers:
            worker.join(max(deadline - time.monotonic(), 0))

    def _serve(self) -> None:
        while job := self._next():
            with self._executor() as executor:
                job.work(executor)
            self._after_each()

    def _next(self) -> Work | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self.closing)
            if self.closing:
                return None
            job = next(iter(self._waiting))
            del self._waiting[job]
            return job
