"""Why a file cannot be read: it is damaged, it is sound but beyond us, or it passes a limit."""

from collections.abc import Iterator
from contextlib import contextmanager

# A few bytes can claim any size. These limits keep them from filling a disk or the memory.
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_SPARSE_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 2**28


class BadFile(ValueError):
    """The file cannot be read. The message gives the cause, and `naming` adds the place."""


def damaged(cause: str) -> BadFile:
    """Return the error for a file that breaks the format."""
    return BadFile(f"the file is damaged: {cause}")


def truncated_while_reading() -> BadFile:
    """Return the error for a file that another program has truncated since it was opened."""
    return BadFile("the file grew shorter while it was being read")


def needs_converting(what: str, remedy: str) -> BadFile:
    """Return the error for a sound file that uses a part of the format that we do not read."""
    return BadFile(f"{what}, which is not read here: copy it with NASA's cdfconvert, {remedy}")


def check_limit(size: int, limit: int, what: str) -> None:
    """Refuse a size in bytes that is over one of the limits."""
    if size > limit:
        raise BadFile(f"{what} more than {limit / 2**30:g} GiB, which is this package's limit")


@contextmanager
def passing_over_refusals(name: str) -> Iterator[None]:
    """Leave a ``with`` block quietly if the file of this name is refused inside it."""
    try:
        yield
    except ValueError as error:
        if not is_refusal(error, name):
            raise


def is_refusal(error: Exception, name: str) -> bool:
    """Tell whether an error is about the file of this name, as opposed to a fault in the code.

    Every `ValueError` with which we refuse a file, or a variable in it, names that file. Any other
    comes from a mistake of ours or of a library. It must reach the user as it is, and never make
    a file or a variable count as unreadable.
    """
    return isinstance(error, ValueError) and name in str(error)
