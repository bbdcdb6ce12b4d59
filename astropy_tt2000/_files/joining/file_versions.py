"""The version at the end of a file's name, as ISTP has it, and the files that it outdates."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

from ..._core.arrays.messages import DoubtfulTimeWarning, plural, warn
from ..container.cdf_file import CdfFile
from ..container.file_sources import name_of
from ..container.recognition import path_in
from ..container.refusals import passing_over_refusals
from ..meaning.time_axes import Axes
from ..meaning.time_variables import Selection
from .overlaps import Span

_VERSIONED = re.compile(r"(?i)(?P<stem>(?P<base>.*)_v(?P<version>\d+(\.\d+)*))(\.cdf)?(\.gz)?")


class Source(NamedTuple):
    """One file that is yet to be opened."""

    file: Any
    """A path, bytes or a binary file object."""
    name: str
    """What messages call it."""

    @property
    def opens_twice(self) -> bool:
        """Whether it is a path or a stream that can seek, so that we may look at it first."""
        return path_in(self.file) is not None or bool(getattr(self.file, "seekable", bool)())


Opener = Callable[[Source], AbstractContextManager[CdfFile]]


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
    families: dict[str, dict[int, tuple[int, ...]]] = defaultdict(dict)
    for index, source in enumerate(sources):
        parts = split_version(os.path.basename(name_of(source.file)))
        if parts and source.opens_twice:
            families[parts.base][index] = parts.version

    outdated = set()
    for versions in families.values():
        if len(set(versions.values())) == 1:
            continue
        spans = {index: _spans(sources[index], open_file) for index in versions}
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


def _spans(source: Source, open_file: Opener) -> list[Span]:
    """Return the span of each axis of a whole file: in a range, the newer may have no rows left.

    A file that cannot be read has none. The read itself will say what is wrong with it.
    """
    everything = Selection(correct_leap_seconds=True)
    with suppress(OSError), passing_over_refusals(source.name), open_file(source) as file:
        return [Span.of(everything.read(file, axis)[0]) for axis in Axes(file).candidates]
    return []
