"""The warning for a ``start`` and ``stop`` that hold no rows, which says what the files span."""

from contextlib import suppress

from ..._core.arrays.messages import DoubtfulTimeWarning, plural, warn
from ..container.cdf_file import CdfFile
from ..container.refusals import passing_over_refusals
from ..istp.time_axes import Axes, Axis
from ..istp.time_variables import Selection
from .file_lists import FileList, Source


class RangeWatch:
    """Is told of each file of a read, and warns at the end if none had a row in the time range.

    Only then are the spans found, by opening the files again, so other reads are not slowed.
    """

    def __init__(self, files: FileList, selection: Selection) -> None:
        self._files, self._selection = files, selection
        self._has_rows = False
        self._axis_names: list[tuple[Source, str]] = []
        self._ends: list[str] = []

    def add(self, source: Source, file: CdfFile, axis: Axis, row_count: int) -> None:
        """Record how many rows of an open file were selected."""
        self._has_rows |= row_count > 0
        if self._selection.time_range and not self._has_rows:
            self._axis_names.append((source, axis.variable.name))
            if not source.can_be_reopened:
                with passing_over_refusals(source.name):
                    self._ends += self._selection.first_and_last(file, axis)

    def warn_if_empty(self) -> None:
        """Give the warning, if it is due. The `FileList` must still be open."""
        time_range, count = self._selection.time_range, len(self._axis_names)
        if self._has_rows or not (time_range and count):
            return
        for source, axis_name in self._axis_names:
            if source.can_be_reopened:
                self._add_ends_of(source, axis_name)
        files = self._axis_names[0][0].name if count == 1 else f"the {plural(count, 'file')}"
        span = f"No valid times were found in {files}"
        if self._ends:
            first, last = min(self._ends), max(self._ends)  # ISO text sorts as the times do.
            span = f"The times of {files} run from {first} to {last}"
        warn(f"There are no rows {time_range}. {span}.", DoubtfulTimeWarning)

    def _add_ends_of(self, source: Source, axis_name: str) -> None:
        """Open a file again for its span. Damage outside the range does not fail the read."""
        with (
            suppress(OSError),
            passing_over_refusals(source.name),
            self._files.open(source) as file,
        ):
            self._ends += self._selection.first_and_last(file, Axes(file).choose(axis_name, "time"))
