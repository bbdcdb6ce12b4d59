"""``tt2000 upgrade``."""

import argparse
import re
import signal
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from .._core.arrays.messages import printable
from .complaints import show_warning

_KEYWORD = re.compile(r"\b(overwrite|correct_leap_seconds)=True")


def upgrade(args: argparse.Namespace) -> int:
    """Write the new file, and print a line for each variable that changed."""
    from .._files.upgrade.upgrader import upgrade_file  # The other commands start without it.

    warnings.showwarning = lambda message, *_, **__: show_warning(_with_flags(message))
    try:
        with _cleaning_up_if_stopped():
            changes = upgrade_file(args.old, args.new, args.overwrite, args.correct_leap_seconds)
    except (FileExistsError, ValueError) as error:
        raise ValueError(_with_flags(error)) from None
    for line in changes or [f"nothing to change: {args.new} is a copy"]:
        print(printable(line))
    return 0


@contextmanager
def _cleaning_up_if_stopped() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into `SystemExit`, so that the draft of the new file is deleted.

    The exit status is 128 plus the signal's number, as a shell would give. A signal that is
    ignored, as under nohup, or that the caller handles is left alone.
    """
    stoppers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    caught = [number for number in stoppers if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():  # Only it may set handlers.
        caught = []

    def handle_with(handler: Any) -> None:
        for number in caught:
            signal.signal(number, handler)

    def stop(number: int, _frame: object) -> NoReturn:
        handle_with(signal.SIG_IGN)  # A second signal must not cut the cleaning short.
        raise SystemExit(128 + number)

    handle_with(stop)
    try:
        yield
    finally:
        handle_with(signal.SIG_DFL)


def _with_flags(message: object) -> str:
    """Name the flags where a message names the function's keywords."""
    return _KEYWORD.sub(lambda found: "--" + found[1].replace("_", "-"), str(message))
