"""Work shared among a few threads, which live for one call, so that forks and exits find none."""

import contextvars
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import FrameType
from typing import Any

import numpy as np

_MAX_THREADS = 4  # More would wait for the GIL, and each holds its own temporaries.


def thread_count() -> int:
    """Return how many threads may work now: one, if the caller shares out work itself."""
    if threading.current_thread() is not threading.main_thread() or _in_dask_task():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(_MAX_THREADS, cores or 1, (limit.isdecimal() and int(limit)) or _MAX_THREADS)


def share(work: Callable[[int], None], items: Sequence[int], threads: int) -> None:
    """Do the work for rising items, in this thread and others. The earliest error is raised."""
    waiting = deque(items)
    errors: dict[int, BaseException] = {}
    # NumPy keeps these for each thread.
    float_errors: dict[str, Any] = {**np.geterr(), "call": np.geterrcall()}

    def drain() -> None:
        with suppress(IndexError), np.errstate(**float_errors):
            while True:
                item = waiting.popleft()
                try:
                    work(item)
                except BaseException as error:
                    errors[item] = error
                    waiting.clear()  # Every earlier item has been taken, and will be finished.

    helpers = []
    try:
        with suppress(RuntimeError):  # No thread can start at exit, or past the system's limit.
            for _ in range(threads - 1):
                helper = threading.Thread(target=contextvars.copy_context().run, args=[drain])
                helper.start()
                helpers.append(helper)
        drain()
    finally:
        waiting.clear()  # Ctrl-C can also come between items.
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[min(errors)]


def _in_dask_task() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and not frame.f_globals.get("__name__", "").startswith("dask."):
        frame = frame.f_back
    return frame is not None
