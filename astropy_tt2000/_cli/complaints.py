"""Errors and warnings about the input, which name their place."""

import sys

from .._core.arrays.messages import printable


class BadLine(Exception):
    """What is wrong with one line of the input."""

    def __init__(self, number: int, cause: str) -> None:
        self.number, self.cause = number, cause


class Doubts:
    """The warnings of one run. Each is given once, however many lines share it."""

    def __init__(self, place: str) -> None:
        self._place, self._given = place, set[str]()

    def warn(self, number: int, cause: str) -> None:
        """Warn about a line, unless an earlier one had the same cause."""
        if cause not in self._given:
            self._given.add(cause)
            show_warning(f"{self._place} {number}: {cause}")


def show_warning(message: object, *_: object, **__: object) -> None:
    """Print a warning as one line. This also serves as `warnings.showwarning`."""
    print(f"tt2000: warning: {printable(message)}", file=sys.stderr)
