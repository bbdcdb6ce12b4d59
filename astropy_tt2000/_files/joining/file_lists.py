"""The files that a path, a pattern or a list names, read one after another."""

import errno
import glob
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import Any, TypeVar

from astropy.utils.console import ProgressBar

from ..._core.arrays.messages import plural, printable, quote, warn
from ..container.cdf_file import CdfFile, open_cdf
from ..container.file_sources import is_url, name_of
from ..container.recognition import path_in
from ..container.refusals import is_refusal
from .file_versions import Source, newest_versions

T = TypeVar("T")

# A read of this many files, or one that has taken this long, shows its progress.
_LONG_FILES, _LONG_S = 10, 1


class ReadLater(ValueError):
    """This file can be understood only with what the others show. It gets one more turn."""


def is_many(path: Any) -> bool:
    """Tell a list or a pattern from one file."""
    return _is_list(path) or _is_pattern(path)


def read_each(path: Any, errors: str, read: Callable[[CdfFile], T]) -> list[T]:
    """Return what ``read`` makes of each file that is sound, of which there is at least one."""
    if errors not in ("raise", "warn"):
        raise ValueError(f"errors must be 'raise' or 'warn', not {quote(errors)}")
    sources = newest_versions(list(_named_sources(path)))
    count, results, start = len(sources), [], time.monotonic()
    if not count:
        raise ValueError("the list of files is empty")
    with ExitStack() as stack:
        bar = None
        for turn, (source, name) in enumerate(sources):
            if bar is None and (count >= _LONG_FILES or time.monotonic() - start > _LONG_S):
                bar = stack.enter_context(ProgressBar(count, file=sys.stderr))  # on a terminal
            if bar is not None:
                bar.update(min(turn, count))
            try:
                with open_cdf(source, name) as file:
                    results.append(read(file))
            except (OSError, ValueError) as error:
                if isinstance(error, ReadLater) and turn < count and path_in(source):
                    sources.append((source, name))
                elif errors == "raise" or not (
                    isinstance(error, OSError) or is_refusal(error, name)
                ):
                    raise
                else:
                    warn(f"Skipped a file: {printable(error)}")
    if not results:
        raise ValueError(f"{plural(count, 'file')} skipped, and none read: see the warnings")
    return results


def _named_sources(path: Any) -> Iterator[Source]:
    """Yield each file once, with what messages call it."""
    seen = set()
    for index, item in enumerate(path) if _is_list(path) else [(None, path)]:
        for source in _matches(path_in(item) or "") if _is_pattern(item) else [item]:
            text, name = path_in(source), name_of(source)
            if text is None and index is not None:
                yield source, f"{name} (item {index})"
            elif (real := text and os.path.realpath(os.path.expanduser(text))) not in seen:
                seen.add(real)
                yield source, name


def _matches(pattern: str) -> list[str]:
    found = glob.glob(os.path.expanduser(pattern), recursive=True)
    if files := sorted(path for path in found if not os.path.isdir(path)):
        return files
    raise FileNotFoundError(errno.ENOENT, "No file matches this pattern", pattern)


def _is_list(path: Any) -> bool:
    is_one = isinstance(path, str | bytes | bytearray | memoryview) or hasattr(path, "read")
    return isinstance(path, Iterable) and not is_one


def _is_pattern(source: Any) -> bool:
    path = path_in(source)
    if path is None or is_url(path) or not set(path) & set("*?["):
        return False
    return not os.path.lexists(os.path.expanduser(path))  # A file may have [1] in its name.
