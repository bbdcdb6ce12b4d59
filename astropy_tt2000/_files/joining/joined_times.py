"""The times of one or many files, as one ``Time``."""

from typing import Any

from astropy.time import Time

from ..container.cdf_file import CdfFile
from ..meaning.time_axes import Axes
from ..meaning.time_variables import Selection
from .file_lists import is_many, read_each
from .overlaps import Timeline, check_shapes, end_to_end, rows_to_keep


def read_times_of(path: Any, variable: str | None, selection: Selection, errors: str) -> Time:
    """Return the selected times. A whole single file keeps the shape of its variable."""
    keeps_shape = not (is_many(path) or selection.span or selection.drop_missing)

    def read(file: CdfFile) -> tuple[str, Time]:
        axis = Axes(file).choose(variable, "variable")
        time, _ = selection.read(file, axis)
        is_scalar = axis.counts.length is None and not axis.is_folded and len(time) == 1
        return file.name, time[0] if is_scalar and keeps_shape else time

    found = read_each(path, errors, read)
    found = [(name, time) for name, time in found if time.size] or found[:1]
    if len(found) == 1:
        return found[0][1]
    check_shapes("the time", [(name, time.shape[1:]) for name, time in found])
    files = sorted(((Timeline(*item), item[1]) for item in found), key=lambda f: f[0].order())
    time, keep = end_to_end([time for _, time in files]), rows_to_keep([line for line, _ in files])
    return time if keep.all() else time[keep]
