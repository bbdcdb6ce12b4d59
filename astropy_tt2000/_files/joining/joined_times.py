"""The times of one or many files, as one ``Time``."""

from typing import Any

from astropy.time import Time

from ..._metadata.meta_keys import BIN_SIZES
from ..._metadata.stated_bins import may_be_off_centre
from ..._metadata.variable_attributes import Attributes
from ..container.cdf_file import CdfFile
from ..meaning.time_axes import Axes
from ..meaning.time_variables import Selection
from .concatenation import check_shapes, times_end_to_end
from .file_lists import is_many, read_each
from .overlaps import Span, Timeline, rows_to_keep


def read_times_of(path: Any, variable: str | None, selection: Selection, errors: str) -> Time:
    """Return the selected times. A whole single file keeps the shape of its variable."""
    keeps_shape = not (is_many(path) or selection.span or selection.drop_missing)
    off_centre = []

    def read(file: CdfFile) -> tuple[str, Time]:
        axis = Axes(file).choose(variable, "variable")
        time, _ = selection.read(file, axis)
        if may_be_off_centre(Attributes(axis.variable.attrs)):
            off_centre.append(file.name)
        is_scalar = axis.counts.length is None and not axis.is_folded and len(time) == 1
        return file.name, time[0] if is_scalar and keeps_shape else time

    time = _joined(read_each(path, errors, read))
    if off_centre:  # Then `resample` can warn that it takes these times as instants.
        time.info.meta = {BIN_SIZES: {"unknown": True}}
    return time


def _joined(found: list[tuple[str, Time]]) -> Time:
    """Join the times of several files, and empty their list."""
    found[:] = [(name, time) for name, time in found if time.size] or found[:1]
    if len(found) == 1:
        return found[0][1]
    check_shapes("the time", [(name, time.shape[1:]) for name, time in found])
    files = sorted((Timeline(*item, Span.of(item[1])) for item in found), key=Timeline.order)
    keeps, times = rows_to_keep(files), [file.time for file in files]
    del found[:], files  # so that each file's times are freed once they are copied
    return times_end_to_end(times, keeps)
