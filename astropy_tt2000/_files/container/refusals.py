"""The errors for a file that cannot be read: damaged, unsupported, or over a size limit."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager

from ..._core.arrays.messages import printable

# A few bytes can claim any size. These limits keep them from filling a disk or the memory.
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_SPARSE_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 2**28

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOMEM, errno.EMFILE, errno.ENFILE)


class BadFile(ValueError):
    """The file cannot be read. The message gives the cause, and `naming` adds the place."""


def damaged(cause: str) -> BadFile:
    """Return the error for a file that breaks the format."""
    return BadFile(f"the file is damaged: {cause}")


def truncated_while_reading() -> BadFile:
    """Return the error for a file that another program has truncated since it was opened."""
    return BadFile("the file grew shorter while it was being read")


def needs_converting(what: str, remedy: str) -> BadFile:
    """Return the error for a valid file that uses a feature of CDF that is not supported.

    ``what`` names the feature, and ``remedy`` says how to convert the file with cdfconvert.
    """
    return BadFile(
        f"{what}, which this package cannot read. Use NASA's cdfconvert to copy it {remedy}"
    )


def check_limit(size: int, limit: int, what: str) -> None:
    """Raise `BadFile` if ``size`` is over ``limit``, both in bytes.

    ``what`` starts the message, as in "one record takes" (more than 16 GiB).
    """
    if size > limit:
        raise BadFile(
            f"{what} more than {limit / 2**30:g} GiB, which is this package's limit. "
            "If the file really holds that much, it needs another CDF reader"
        )


@contextmanager
def passing_over_refusals(name: str) -> Iterator[None]:
    """Suppress a `ValueError` that names the file ``name``, and so says that it is unreadable.

    Any other error is raised. See `is_refusal`.
    """
    try:
        yield
    except ValueError as error:
        if not is_refusal(error, name):
            raise


def is_refusal(error: Exception, name: str) -> bool:
    """Tell whether an error says that the file ``name`` is unreadable, as opposed to being a bug.

    - A `ValueError` does if its message has that name. So every error that this package raises
      about a file, or a variable in it, must name the file.
    - An `OSError` does unless it is about another file, such as the leap-second table, or says that
      the machine is out of room, as when the temporary folder is full.

    Any other error must reach the user as it is, and never make a file or a variable count as
    unreadable.
    """
    if isinstance(error, OSError):
        is_about_another = printable(os.path.basename(str(error.filename or ""))) not in name
        return not is_about_another and error.errno not in _OUT_OF_ROOM
    return isinstance(error, ValueError) and name in str(error)
