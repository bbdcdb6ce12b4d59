"""The times of one or many files, as one ``Time``."""

from typing import Any

from astropy.time import Time

from ..._metadata.meta_keys import BIN_SIZES
from ..._metadata.stated_bins import may_be_off_centre
from ..._metadata.variable_attributes import Attributes
from ..meaning.time_axes import Axes
from ..meaning.time_variables import Selection
from .concatenation import check_shapes, times_end_to_end
from .file_lists import FileList
from .overlaps import Span, Timeline, rows_to_keep


def read_times_of(
    path: Any, variable: str | None, selection: Selection, errors: str, master: Any
) -> Time:
    """Return the selected times. A whole single file keeps the shape of its variable."""
    with FileList(path, errors, master) as files:
        keeps_shape = not (files.is_many or selection.span or selection.drop_missing)
        found, is_off_centre = [], False
        for source in files:
            with files.skipping_if_unreadable(source), files.open(source) as file:
                axis = Axes(file).choose(variable, "variable")
                time, _ = selection.read(file, axis)
                is_off_centre |= may_be_off_centre(Attributes(axis.variable.attrs))
                is_scalar = axis.counts.length is None and not axis.is_folded and len(time) == 1
                found.append((file.name, time[0] if is_scalar and keeps_shape else time))

    time = _joined(found)
    if is_off_centre:  # Then `resample` can warn that it takes these times as instants.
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
