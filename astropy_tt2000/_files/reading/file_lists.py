"""The files that a path, a pattern or a list names, without old versions and master CDFs."""

import errno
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
from ..._core.home_folder import expand_home
from ..container.cdf_file import CdfFile, open_cdf
from ..container.file_sources import is_pattern, name_of, paths_like
from ..container.recognition import path_in
from ..container.refusals import is_refusal, passing_over_refusals
from ..istp.cluster_spellings import add_istp_spellings
from ..istp.master_cdf import Master, has_no_records, is_named_like_a_master
from ..istp.time_axes import Axes, Axis
from ..istp.time_variables import Selection
from .overlaps import Span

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
        """Whether it is a path, bytes or a stream that can seek, and so can be read twice."""
        if path_in(self.file) is not None or isinstance(self.file, bytes | bytearray | memoryview):
            return True
        return hasattr(self.file, "seekable") and bool(self.file.seekable())


Opener = Callable[[Source], AbstractContextManager[CdfFile]]


class FileList(ExitStack):
    """The files of one read, without master CDFs and without outdated versions.

    ``path``, ``errors`` and ``master`` are the user's arguments to the reader. Use it like this::

        with FileList(path, errors, master) as files:
            for source in files:
                with files.skipping_if_unreadable(source), files.open(source) as file:
                    ...
    """

    def __init__(self, path: Any, errors: str, master: Any) -> None:
        super().__init__()
        if errors not in ("raise", "warn"):
            raise ValueError(f"errors must be 'raise' or 'warn', not {quote(errors)}")
        self.is_many = _is_list(path) or is_pattern(path)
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
        """Open one of the files, with ISTP's spellings, and the master's attributes if any."""
        with open_cdf(*source) as file:
            add_istp_spellings(file)
            if self._master:
                self._master.apply_to(file)
            yield file

    def check_master(self, axis: Axis, *names: Iterable[str]) -> None:
        """Warn where the master does not fit the open file in this axis or in these variables."""
        if self._master:
            times = {time.name for time in (axis.variable, axis.counts, axis.origin) if time}
            self._master.warn_of_mismatches(times.union(*names))

    @contextmanager
    def skipping_if_unreadable(self, source: Source) -> Iterator[None]:
        """With ``errors="warn"``, turn an error about this file into a warning, and go on.

        It is still an error if that leaves no file at all.
        """
        try:
            yield
        except (OSError, ValueError) as error:
            if not (self._skips_errors and is_refusal(error, source.name)):
                raise
            cause = printable(error)
            if source.name not in cause:
                cause = f"{source.name}: {cause}"
            warn(f"Skipped a file: {cause}")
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
    """Yield the files that the user's ``path`` names, with lists and glob patterns expanded.

    A path that occurs twice is yielded once. Bytes and streams in a list get their position added
    to their name, so that messages can tell them apart.
    """
    if not (_is_list(path) or is_pattern(path)):
        yield Source(path, name_of(path))
        return
    seen = set()
    numbered_items = enumerate(path) if _is_list(path) else [(None, path)]
    for index, item in numbered_items:
        sources = _glob_files(path_in(item) or "") if is_pattern(item) else [item]
        for source in sources:
            its_path, name = path_in(source), name_of(source)
            if its_path is None and index is not None:
                yield Source(source, f"{name} (item {index})")
            elif (real := _real_path(source)) not in seen:
                seen.add(real)
                yield Source(source, name)


def _is_list(path: Any) -> bool:
    """Tell whether ``path`` is an iterable of files. Text, bytes and a file object are not."""
    is_one = isinstance(path, str | bytes | bytearray | memoryview) or hasattr(path, "read")
    return isinstance(path, Iterable) and not is_one


def _glob_files(pattern: str) -> list[str]:
    """Return the sorted files that a pattern matches. No match is a `FileNotFoundError`."""
    if files := [path for path in paths_like(pattern) if not os.path.isdir(path)]:
        return files
    raise FileNotFoundError(errno.ENOENT, "No file matches this pattern", pattern)


def _real_path(file: Any) -> str | None:
    """Return a file's absolute path with links resolved, or None for bytes or a stream."""
    path = path_in(file)
    return path and os.path.realpath(expand_home(path))


def _without_masters(sources: list[Source], in_use: Source | None) -> list[Source]:
    """Return ``sources`` without the master CDFs among them, and warn of each one left out.

    ``in_use`` is the file passed as ``master=``, if any. It is left out without a warning.

    If all the files are masters, the user means to look at them, so they all stay. There is then a
    warning only if ``in_use`` is not named like a master, since the arguments may be swapped.
    """
    masters = [index for index, source in enumerate(sources) if _is_a_master(source)]
    if len(masters) == len(sources):
        if in_use and not is_named_like_a_master(in_use.name) and path_in(in_use.file):
            warn(
                f"{sources[0].name} is a master CDF and has no records, while master={in_use.name} "
                "is not named like one. Are the two arguments swapped?"
            )
        return sources
    for file, name in (sources[index] for index in masters):
        is_in_use = in_use and (_real_path(file) or file) == (
            _real_path(in_use.file) or in_use.file
        )
        if not is_in_use:
            warn(
                f"Left out {name}, which is a master CDF and has no records. To apply its "
                f"attributes to the data files, pass master={name!r}."
            )
    return [source for index, source in enumerate(sources) if index not in masters]


def _is_a_master(source: Source) -> bool:
    """Tell whether a file is a master CDF: it is named like one, and has no records.

    A file that cannot be opened is not one. Its error is reported when it is read.
    """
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
    """Split a file's name at its version, such as ``_v3.1``. Return None if it has none."""
    if not (match := _VERSIONED.fullmatch(name)):
        return None
    numbers = re.sub(r"(\.0+)+$", "", match["version"]).split(".")  # 1.0 is 1.
    return VersionedName(match["stem"], match["base"], tuple(map(int, numbers)))


def newest_versions(sources: list[Source], open_file: Opener) -> list[Source]:
    """Return ``sources`` without outdated versions of files, with one warning that names those.

    Files are versions of each other if their names differ only in a final ``_v1.2.3``. One is
    outdated if a newer version overlaps it in time. ``open_file`` opens them to read their times.
    """
    if len(sources) == 1:
        return sources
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
            f"Left out {plural(len(outdated), 'file')} for which a newer version with overlapping "
            f"times was also given: {names}",
            DoubtfulTimeWarning,
        )
    return [source for index, source in enumerate(sources) if index not in outdated]


def _time_spans(source: Source, open_file: Opener) -> list[Span]:
    """Return the first and last time of each time axis of a file.

    ``start`` and ``stop`` are ignored, since a newer version replaces an older one even if it has
    no rows in that range. A file that cannot be read gives []: the read will report its error.
    """
    everything = Selection(correct_leap_seconds=True)
    with suppress(OSError), passing_over_refusals(source.name), open_file(source) as file:
        return [Span.of(everything.read(file, axis)[0]) for axis in Axes(file).candidates]
    return []
