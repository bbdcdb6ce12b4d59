"""CDF files as a ``Table``, a ``TimeSeries`` or a ``BinnedTimeSeries``."""

from collections.abc import Iterable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries

from ..._core.arrays.messages import quote
from ..._metadata.time_index import series_on, warn_of_missing
from ..._time.exact_arithmetic import shifted
from ..container.cdf_file import CdfFile, Variable
from ..joining.file_lists import ReadLater, is_many, read_each
from ..meaning.time_axes import Axes, Axis, UnclearAxis, hint_for
from ..meaning.time_range import range_between
from ..meaning.time_variables import Selection
from .joined_parts import stacked
from .part_of_one_file import BIN_HALVES, PartReader
from .pieces import Part
from .table_columns import filled_from

_DROP_THEM = "Read with drop_missing=True to leave them out"
_KEYWORDS = ("time", "variables", "start", "stop", "drop_missing", "errors", "correct_leap_seconds")


def read_table(cls: type[Table], path: Any, *args: Any, **kwargs: Any) -> Table:
    """Return the files as a ``Table`` or a ``QTable``. The arguments are those of `_read`."""
    part = _read(False, path, *args, **kwargs)
    return filled_from(part, cls({part.axis: part.time}, copy=False))


def read_time_series(path: Any, *args: Any, **kwargs: Any) -> TimeSeries:
    """Return the files as a series, with a warning if rows lack a time."""
    part = _read(False, path, *args, **kwargs)
    _one_time_a_row(part)
    warn_of_missing(part.time, "a time", _DROP_THEM)
    return filled_from(part, series_on(part.time))


def read_binned(path: Any, *args: Any, **kwargs: Any) -> BinnedTimeSeries:
    """Return the files as a series of the bins that they state."""
    part = _read(True, path, *args, **kwargs)
    _one_time_a_row(part)
    before, after = (np.array(part.columns.pop(name).values) for name in BIN_HALVES)
    # Astropy reads a masked size as days, so a bin of unknown width has its start masked instead.
    unknown = np.isnan(before + after)
    before[unknown] = after[unknown] = 0
    starts = shifted(part.time, -np.rint(before * 1e9).astype(np.int64))
    must_drop = unknown.any() and kwargs.get("drop_missing")
    if unknown.any() and not must_drop:
        starts[unknown] = np.ma.masked
    warn_of_missing(starts, "a time or a bin width", _DROP_THEM)
    bins = BinnedTimeSeries(time_bin_start=starts, time_bin_size=(before + after) * u.s)
    filled_from(part, bins)
    return bins[~unknown] if must_drop else bins


def _read(
    binned: bool,
    path: Any,
    time: str | None = None,
    variables: Iterable[str] | None = None,
    *,
    start: Any = None,
    stop: Any = None,
    drop_missing: bool = False,
    errors: str = "raise",
    correct_leap_seconds: bool = False,
    **unknown: Any,
) -> Part:
    if unknown:
        raise TypeError(
            f"the CDF reader has no keyword {quote(min(unknown))}. It takes: {', '.join(_KEYWORDS)}"
        )
    selection = Selection(range_between(start, stop), drop_missing, "utc", correct_leap_seconds)
    variables = [variables] if isinstance(variables, str) else variables
    names = None if variables is None else list(variables)
    unseen = list(names or [])
    parts: list[Part] = []
    known: set[str] = set()
    put_off: set[str] = set()
    axis_name = None

    def read(file: CdfFile) -> None:
        nonlocal axis_name
        axes = Axes(file)
        known.update(variable.name for variable in file.variables)
        lookup = file.find if is_many(path) else axes.named
        found = {name: variable for name in names or [] if (variable := lookup(name))}
        wanted = None if names is None else list(found.values())
        if wanted or not names:
            axis = _axis_of(axes, time, wanted or [])
            axis_name = axis.variable.name
        elif file.name in put_off and unseen == names:  # No file has any, as the error will say.
            return
        else:
            put_off.add(file.name)
            axis = axes.choose(time, "time") if time else _borrowed_axis(axes, axis_name, names[0])
        reader = PartReader(axes, axis, selection)
        # Outside the range, a file is opened further only to learn what the columns are.
        if len(reader.rows) or not (selection.span and parts) or set(unseen) & set(found):
            parts.append(reader.read(wanted, binned))
        unseen[:] = [name for name in unseen if name not in found]

    read_each(path, errors, read)
    if unseen:
        hint = hint_for(unseen[0], sorted(known))
        raise ValueError(f"none of these files has a variable {quote(unseen[0])}. {hint}")
    if selection.span and names is None:
        parts = [part for part in parts if len(part.time)] or parts
    return stacked(parts)


def _axis_of(axes: Axes, time: str | None, wanted: list[Variable]) -> Axis:
    if time is None and wanted:
        declared = (axes.of_data(variable) or axes.of_time(variable) for variable in wanted)
        varying = (variable.name for variable in wanted if variable.length is not None)
        time = next((axis.variable.name for axis in declared if axis), next(varying, None))
    return axes.choose(time, "time")


def _borrowed_axis(axes: Axes, time: str | None, wanted: str) -> Axis:
    """Return the axis of a file that has none of the wanted variables. Others may name it."""
    try:
        return axes.choose(time if axes.file.find(time) else None, "time")
    except UnclearAxis as error:
        raise ReadLater(f"{axes.file.name} has no variable {quote(wanted)}, and {error}") from None


def _one_time_a_row(part: Part) -> None:
    if set(part.time.shape[1:]) - {1}:
        raise ValueError(
            f"{part.name}: {quote(part.axis)} has several times in each record, and a time series "
            "needs one: read it with QTable.read"
        )
    if part.time.ndim > 1:
        part.time = part.time[(slice(None),) + (0,) * (part.time.ndim - 1)]
