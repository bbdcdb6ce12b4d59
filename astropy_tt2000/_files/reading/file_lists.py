"""The files that a path, a pattern or a list names, less those that a newer version outdates."""

import errno
import glob
import os
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, NamedTuple, Self

from astropy.utils.console import ProgressBar

from ..._core.arrays.messages import DoubtfulTimeWarning, plural, printable, quote, warn
from ..container.cdf_file import CdfFile, open_cdf
from ..container.file_sources import is_url, name_of
from ..container.recognition import path_in
from ..container.refusals import is_refusal, passing_over_refusals
from ..istp.master_cdf import Master, has_no_records, is_named_like_a_master
from ..istp.time_axes import Axes
from ..istp.time_variables import Selection
from .joined_rows import Span

_VERSIONED = re.compile(r"(?i)(?P<stem>(?P<base>.*)_v(?P<version>\d+(\.\d+)*))(\.cdf)?(\.gz)?")


# A read of this many files, or one that has taken this long, shows its progress.
_PROGRESS_FILES, _PROGRESS_S = 10, 1


class Source(NamedTuple):
    """One file that is yet to be opened."""

    file: Any
    """A path, bytes or a binary file object."""
    name: str
    """What messages call it."""

    @property
    def can_be_reopened(self) -> bool:
        """Whether it is a path or a stream that can seek, so that we may look at it first."""
        return path_in(self.file) is not None or bool(getattr(self.file, "seekable", bool)())


Opener = Callable[[Source], AbstractContextManager[CdfFile]]


class FileList(ExitStack):
    """The files of one read, less stray masters and outdated versions. It is used like this::

    with FileList(path, errors, master) as files:
        for source in files:
            with files.skipping_if_unreadable(source), files.open(source) as file:
                ...
    """

    def __init__(self, path: Any, errors: str, master: Any) -> None:
        super().__init__()
        if errors not in ("raise", "warn"):
            raise ValueError(f"errors must be 'raise' or 'warn', not {quote(errors)}")
        self.is_many = _is_list(path) or _is_pattern(path)
        """Whether the user gave a list or a pattern, however many files that names."""
        self._skips_errors, self._skipped = errors == "warn", 0
        self._sources = list(_named_sources(path))
        if not self._sources:
            raise ValueError("the list of files is empty")
        self._master_source = None if master is None else master_source(master)
        self._master: Master | None = None

    def __enter__(self) -> Self:
        """Open the master, which then serves every file, and settle which files are read."""
        with ExitStack() as stack:
            if self._master_source:
                self._master = Master(stack.enter_context(open_cdf(*self._master_source)))
            data = _without_masters(self._sources, self._master_source)
            self._sources = newest_versions(data, self.open)
            self.push(stack.pop_all())
        return self

    def __iter__(self) -> Iterator[Source]:
        """Yield each file. A long read shows a progress bar, if stderr is a terminal."""
        count, start, bar = len(self._sources), time.monotonic(), None
        for done, source in enumerate(self._sources):
            if bar is None and (count >= _PROGRESS_FILES or time.monotonic() - start > _PROGRESS_S):
                bar = self.enter_context(ProgressBar(count, file=sys.stderr))
            if bar is not None:
                bar.update(done)
            yield source

    @contextmanager
    def open(self, source: Source) -> Iterator[CdfFile]:
        """Open one of the files, and lay the master over it."""
        with open_cdf(*source) as file:
            if self._master:
                self._master.apply_to(file)
            yield file

    @contextmanager
    def skipping_if_unreadable(self, source: Source) -> Iterator[None]:
        """With ``errors="warn"``, turn an error about this file into a warning, and go on.

        It is still an error if that leaves no file at all.
        """
        try:
            yield
        except (OSError, ValueError) as error:
            is_about_file = isinstance(error, OSError) or is_refusal(error, source.name)
            if not (self._skips_errors and is_about_file):
                raise
            warn(f"Skipped a file: {printable(error)}")
            self._skipped += 1
            if self._skipped == len(self._sources):
                skipped = plural(self._skipped, "file")
                raise ValueError(f"{skipped} skipped, and none read: see the warnings") from None


def master_source(master: Any) -> Source:
    """Return the one file that the argument ``master`` names."""
    sources = list(_named_sources(master))
    if len(sources) != 1:
        raise ValueError(f"master must be one file, and {len(sources)} were given")
    ((file, name),) = sources
    return Source(file, name if path_in(file) else f"{name} (master)")


def _named_sources(path: Any) -> Iterator[Source]:
    """Yield each file once, with what messages call it."""
    seen = set()
    for index, item in enumerate(path) if _is_list(path) else [(None, path)]:
        for source in _glob_files(path_in(item) or "") if _is_pattern(item) else [item]:
            text, name = path_in(source), name_of(source)
            if text is None and index is not None:
                yield Source(source, f"{name} (item {index})")
            elif (real := _real_path(source)) not in seen:
                seen.add(real)
                yield Source(source, name)


def _is_list(path: Any) -> bool:
    is_one = isinstance(path, str | bytes | bytearray | memoryview) or hasattr(path, "read")
    return isinstance(path, Iterable) and not is_one


def _is_pattern(source: Any) -> bool:
    path = path_in(source)
    if path is None or is_url(path) or not set(path) & set("*?["):
        return False
    return not os.path.lexists(os.path.expanduser(path))  # A file may have [1] in its name.


def _glob_files(pattern: str) -> list[str]:
    paths = glob.glob(os.path.expanduser(pattern), recursive=True)
    if files := sorted(path for path in paths if not os.path.isdir(path)):
        return files
    raise FileNotFoundError(errno.ENOENT, "No file matches this pattern", pattern)


def _real_path(file: Any) -> str | None:
    path = path_in(file)
    return path and os.path.realpath(os.path.expanduser(path))


def _without_masters(sources: list[Source], in_use: Source | None) -> list[Source]:
    """Leave out the master CDFs that lie among data files, with a warning for each but ``in_use``.

    If there are only masters, the user means to look at them, and they all stay.
    """
    masters = [index for index, source in enumerate(sources) if _is_a_master(source)]
    if len(masters) == len(sources):
        return sources
    for file, name in (sources[index] for index in masters):
        if not (in_use and (_real_path(file) or file) == (_real_path(in_use.file) or in_use.file)):
            warn(
                f"Left out {name}, which is a master CDF and has no records. To apply its "
                f"attributes to the data files, pass master={name!r}."
            )
    return [source for index, source in enumerate(sources) if index not in masters]


def _is_a_master(source: Source) -> bool:
    """Tell a master by its name and its lack of records. The read itself reports a bad file."""
    if is_named_like_a_master(source.name) and source.can_be_reopened:
        with suppress(OSError), passing_over_refusals(source.name), open_cdf(*source) as file:
            return has_no_records(file)
    return False


class VersionedName(NamedTuple):
    """A name such as ``mag_20200101_v3.1.cdf``."""

    stem: str
    """All but the suffix."""
    base: str
    """All before the version."""
    version: tuple[int, ...]


def split_version(name: str) -> VersionedName | None:
    """Return the parts of a file's name, if it ends in a version."""
    if not (match := _VERSIONED.fullmatch(name)):
        return None
    numbers = re.sub(r"(\.0+)+$", "", match["version"]).split(".")  # 1.0 is 1.
    return VersionedName(match["stem"], match["base"], tuple(map(int, numbers)))


def newest_versions(sources: list[Source], open_file: Opener) -> list[Source]:
    """Leave out, with one warning, each file that a later version of it overlaps."""
    versions_by_base: dict[str, dict[int, tuple[int, ...]]] = defaultdict(dict)
    for index, source in enumerate(sources):
        name = split_version(os.path.basename(name_of(source.file)))
        if name and source.can_be_reopened:
            versions_by_base[name.base][index] = name.version

    outdated = set()
    for versions in versions_by_base.values():
        if len(set(versions.values())) == 1:
            continue
        spans = {index: _time_spans(sources[index], open_file) for index in versions}
        for index, version in versions.items():
            newer = [span for other in spans if versions[other] > version for span in spans[other]]
            if any(span.meets(other) for span in spans[index] for other in newer):
                outdated.add(index)
    if outdated:
        names = ", ".join(sources[index].name for index in sorted(outdated))
        warn(
            f"Left out {plural(len(outdated), 'file')} that a newer version overlaps: {names}",
            DoubtfulTimeWarning,
        )
    return [source for index, source in enumerate(sources) if index not in outdated]


def _time_spans(source: Source, open_file: Opener) -> list[Span]:
    """Return the span of each axis of a whole file: in a range, the newer may have no rows left.

    A file that cannot be read has none. The read itself will say what is wrong with it.
    """
    everything = Selection(correct_leap_seconds=True)
    with suppress(OSError), passing_over_refusals(source.name), open_file(source) as file:
        return [Span.of(everything.read(file, axis)[0]) for axis in Axes(file).candidates]
    return []
