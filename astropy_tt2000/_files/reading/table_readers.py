"""CDF files as a ``Table``, a ``TimeSeries`` or a ``BinnedTimeSeries``."""

from collections.abc import Iterable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.masked import Masked

from ..._core.arrays.messages import plural, quote, warn
from ..._metadata.as_read import note_as_read
from ..._metadata.meta_keys import CONSTANTS, LEFT_OUT, OWN_NAME
from ..._metadata.new_fill import free_number
from ..._metadata.table_variables import unused
from ..._metadata.time_index import series_on, warn_of_missing
from ..._time.exact_arithmetic import shifted
from ..container.cdf_file import Variable
from ..container.recognition import path_in
from ..istp.time_axes import Axes, Axis, UnclearAxis, hint_for
from ..istp.time_range import range_between
from ..istp.time_variables import Selection
from .file_lists import FileList, Source
from .joined_files import stacked
from .one_file import BIN_HALVES, FileData, FileReader, VariableData, with_nan

_DROP_THEM = "Read with drop_missing=True to leave them out"
_KEYWORDS = (
    "time",
    "variables",
    "start",
    "stop",
    "drop_missing",
    "errors",
    "correct_leap_seconds",
    "master",
)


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
    master: Any = None,
    **unknown: Any,
) -> FileData:
    if unknown:
        raise TypeError(
            f"the CDF reader has no keyword {quote(min(unknown))}. It takes: {', '.join(_KEYWORDS)}"
        )
    selection = Selection(range_between(start, stop), drop_missing, "utc", correct_leap_seconds)
    variables = [variables] if isinstance(variables, str) else variables
    names = None if variables is None else list(variables)
    with FileList(path, errors, master) as files:
        parts = _read_files(files, time, names, selection, binned)
    if selection.span and names is None:
        parts = [part for part in parts if len(part.time)] or parts
    _warn_of_lost_variables(parts)
    return stacked(parts)


def _warn_of_lost_variables(parts: list[FileData]) -> None:
    """Warn once of the variables with data that are left out for their length or for damage."""
    if not (affected := [part for part in parts if part.lost]):
        return
    names = dict.fromkeys(name for part in affected for name in part.lost)
    first, *others = affected
    files = first.name + (f" and {plural(len(others), 'other file')}" if others else "")
    warn(
        f"Left out {', '.join(map(quote, names))} of {files}: {quote(first.lost[0])} "
        f"{first.left_out[first.lost[0]]}. The table's meta[{LEFT_OUT!r}] has the reason for each. "
        "To read other variables without this warning, name them in variables=."
    )


def _read_files(
    files: FileList, time: str | None, names: list[str] | None, selection: Selection, binned: bool
) -> list[FileData]:
    """Read the variables of these names, or else all, from each file.

    1. Each file is read on the time axis that ``time`` or its wanted variables name.
    2. A file with none of them still gives its times, on the axis that the file before it had.
       If that does not settle which axis is meant, the file waits.
    3. A name that no file has is an error.
    4. The files that waited are read, on the axis that later files have shown.
    """
    parts: list[FileData] = []
    waiting: list[Source] = []
    asked = unseen = names or []
    known_names, last_axis = set[str](), None

    for source in files:
        with files.skipping_if_unreadable(source), files.open(source) as file:
            axes = Axes(file)
            known_names.update(variable.name for variable in file.variables)
            found = _find_all(axes, asked, must_have=not files.is_many)
            if found or not asked:
                axis = _axis_of(axes, time, list(found.values()))
                last_axis = axis.variable.name
            elif _must_wait(source, axes, time, last_axis):
                waiting.append(source)
                continue
            else:
                axis = _borrowed_axis(axes, time, last_axis, asked[0])
            reader = FileReader(axes, axis, selection)
            # Outside the range, a file is read further only to learn what the columns are.
            if len(reader.rows) or not (selection.span and parts) or set(unseen) & set(found):
                parts.append(reader.read(None if names is None else [*found.values()], binned))
            unseen = [name for name in unseen if name not in found]

    if unseen:
        hint = hint_for(unseen[0], sorted(known_names))
        raise ValueError(f"none of these files has a variable {quote(unseen[0])}. {hint}")

    for source in waiting:
        with files.skipping_if_unreadable(source), files.open(source) as file:
            axes = Axes(file)
            reader = FileReader(axes, _borrowed_axis(axes, time, last_axis, asked[0]), selection)
            if len(reader.rows) or not selection.span:
                parts.append(reader.read([], binned))
    return parts


def _must_wait(source: Source, axes: Axes, time: str | None, last_axis: str | None) -> bool:
    """Tell whether only later files can show which of a file's axes is meant.

    A stream cannot wait, since only a path is sure to open a second time.
    """
    is_named = time or axes.file.find(last_axis)
    return axes.are_several and not is_named and path_in(source.file) is not None


def _find_all(axes: Axes, names: list[str], must_have: bool) -> dict[str, Variable]:
    """Return those of the named variables that a file has. ``must_have`` makes a lack an error."""
    lookup = axes.named if must_have else axes.file.find
    return {name: variable for name in names if (variable := lookup(name))}


def _axis_of(axes: Axes, time: str | None, wanted: list[Variable]) -> Axis:
    """Return the axis that ``time`` names, or that of the wanted variables, or the only one."""
    if time is None and wanted:
        declared = (axes.of_data(variable) or axes.of_time(variable) for variable in wanted)
        varying = (variable.name for variable in wanted if variable.length is not None)
        time = next((axis.variable.name for axis in declared if axis), next(varying, None))
    return axes.choose(time, "time")


def _borrowed_axis(axes: Axes, time: str | None, other_files_axis: str | None, wanted: str) -> Axis:
    """Return the axis of a file that has none of the wanted variables, such as ``wanted``.

    It is the one that ``time`` names, or else the one that other files have, or else the only one.
    """
    borrowed = other_files_axis if axes.file.find(other_files_axis) else None
    try:
        return axes.choose(time or borrowed, "time")
    except UnclearAxis as error:
        raise ValueError(f"{axes.file.name} has no variable {quote(wanted)}, and {error}") from None


def _one_time_a_row(part: FileData) -> None:
    if set(part.time.shape[1:]) - {1}:
        raise ValueError(
            f"{part.name}: {quote(part.axis)} has several times in each record, and a time series "
            "needs one: read it with QTable.read"
        )
    if part.time.ndim > 1:
        part.time = part.time[(slice(None),) + (0,) * (part.time.ndim - 1)]


def filled_from(part: FileData, table: Table) -> Any:
    """Give a table that has only its axis the columns, constants and attributes of a part."""
    axis = table.colnames[0]
    _describe(table[axis], part.axis, part.time)
    for variable in list(part.columns):
        piece = part.columns.pop(variable)
        name = variable
        if name in table.columns:  # A time series keeps some names.
            name = unused(name, [*table.colnames, *part.columns])
        table.add_column(_bare_column(piece, isinstance(table, QTable)), name=name, copy=False)
        _describe(table.columns[name], variable, piece)
    for name, constant in part.constants.items():
        note_as_read(constant, name, constant.shape)
    notes = {CONSTANTS: part.constants, LEFT_OUT: part.left_out}
    table.meta = part.attrs | {key: found for key, found in notes.items() if found}
    return table


def _bare_column(piece: VariableData | Time, as_quantity: bool) -> Any:
    if isinstance(piece, Time):
        return piece
    values, mask = piece.values, piece.mask
    if as_quantity and piece.unit is not None:
        quantity = values << piece.unit  # This turns integers into floats.
        with_nan(np.asarray(quantity), mask)
        return quantity if mask is None else Masked(quantity, mask=mask, copy=False)
    if mask is None:
        return values
    # FITS has the fill value in place of a mask, and knows only these for floats and text.
    fill: Any = {"f": np.nan, "c": np.nan, "U": ""}.get(values.dtype.kind)
    if fill is None:
        fill = free_number(values[~mask], piece.fill, needed=True)
    # Arithmetic on a masked column passes on only what it was made with.
    about = {"unit": piece.unit, "description": piece.description, "fill_value": fill}
    return MaskedColumn(np.ma.MaskedArray(values, mask), copy=False, **about)


def _describe(column: Any, variable: str, piece: VariableData | Time) -> None:
    """Give a column its attributes once it is in its table, which spares a deep copy of them."""
    about = piece.info if isinstance(piece, Time) else piece
    info = column.info
    info.description = about.description
    if isinstance(column, Column):
        column.unit = about.unit
        column.meta.update(about.meta)
    else:
        info.meta = dict(about.meta)
    if info.name != variable:
        info.meta[OWN_NAME] = variable
    note_as_read(column, variable, column.shape[1:])
