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
from ..._metadata.as_read import take_snapshot
from ..._metadata.describing.description import TableDescription
from ..._metadata.describing.pointer_targets import carry_targets
from ..._metadata.describing.sample_rows import keep_sample_rows
from ..._metadata.meta_keys import CONSTANTS, DATA_SET, LEFT_OUT, OWN_NAME
from ..._metadata.new_fill import free_number
from ..._metadata.table_variables import unused
from ..._metadata.time_index import series_on, warn_of_missing
from ..._time.exact_arithmetic import shifted
from ..container.cdf_file import Variable
from ..container.recognition import path_in
from ..istp.fill_values import with_nan
from ..istp.time_axes import Axes, Axis, UnclearAxis, hint_for
from ..istp.time_range import range_between
from ..istp.time_variables import Selection
from .empty_range import RangeWatch
from .file_lists import FileList, Source
from .joined_files import join_files
from .one_file import BIN_HALVES, FileData, FileReader, VariableData
from .valid_limits import check_limits

_DROP_MISSING_HINT = "Read with drop_missing=True to leave them out"
_KEYWORDS = (
    "time",
    "variables",
    "start",
    "stop",
    "drop_missing",
    "errors",
    "correct_leap_seconds",
    "master",
    "mask_outside_limits",
    "masked",
)


def read_table(
    cls: type[Table], path: Any, *args: Any, masked: bool = True, **kwargs: Any
) -> Table:
    """Return the files as a table of the class ``cls``, which is ``Table`` or ``QTable``.

    Without ``masked``, columns of floats have no mask. The other arguments are those of `_read`.
    """
    data = _read(False, path, *args, **kwargs)
    table = cls()
    _insert(table, data.axis, data.time)
    return _fill_table(data, table, masked)


def read_time_series(path: Any, *args: Any, masked: bool = True, **kwargs: Any) -> TimeSeries:
    """Return the files as a ``TimeSeries``, with a warning if rows lack a time."""
    data = _read(False, path, *args, **kwargs)
    _flatten_time(data)
    warn_of_missing(data.time, "a time", _DROP_MISSING_HINT)
    return _fill_table(data, series_on(data.time), masked)


def read_binned(path: Any, *args: Any, masked: bool = True, **kwargs: Any) -> BinnedTimeSeries:
    """Return the files as a ``BinnedTimeSeries``, with the bins that the time's attributes give.

    A bin whose width is fill gets a masked start and a size of 0. ``drop_missing`` leaves it out.
    """
    data = _read(True, path, *args, **kwargs)
    _flatten_time(data)
    before, after = (np.array(data.columns.pop(name).values) for name in BIN_HALVES)
    # Astropy reads a masked size as days, so a bin of unknown width has its start masked instead.
    unknown = np.isnan(before + after)
    before[unknown] = after[unknown] = 0
    before_ns = np.rint(before * 1e9).astype(np.int64)
    starts = shifted(data.time, -before_ns)
    must_drop = unknown.any() and kwargs.get("drop_missing")
    if unknown.any() and not must_drop:
        starts[unknown] = np.ma.masked
    warn_of_missing(starts, "a time or a bin width", _DROP_MISSING_HINT)
    bins = BinnedTimeSeries(time_bin_start=starts, time_bin_size=(before + after) * u.s)
    _fill_table(data, bins, masked)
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
    mask_outside_limits: bool | Iterable[str] = False,
    **unknown: Any,
) -> FileData:
    """Read and join the files. ``table_format._read`` documents the arguments from ``path`` on.

    With ``binned``, the result has two more columns, named by `BIN_HALVES`: the seconds that each
    bin reaches before and after its timestamp.
    """
    if unknown:
        raise TypeError(
            f"the CDF reader has no keyword {quote(min(unknown))}. It takes: {', '.join(_KEYWORDS)}"
        )
    selection = Selection(range_between(start, stop), drop_missing, "utc", correct_leap_seconds)
    variables = [variables] if isinstance(variables, str) else variables
    names = None if variables is None else list(variables)
    with FileList(path, errors, master) as files:
        file_data = _read_files(files, time, names, selection, binned)
    if selection.time_range and names is None:
        file_data = [data for data in file_data if len(data.time)] or file_data
    _warn_of_left_out_data(file_data)
    check_limits(file_data, mask_outside_limits)
    return join_files(file_data)


def _read_files(
    files: FileList, time: str | None, names: list[str] | None, selection: Selection, binned: bool
) -> list[FileData]:
    """Read the variables in ``names`` from each file, or all variables if ``names`` is None.

    ``selection`` chooses the rows. With ``binned``, the bin widths are read too.

    1. Each file is read on the time axis that ``time`` names, or else that of the variables.
    2. A file with none of the variables still gives its times. It uses the axis of the last file
       that had some. If it lacks that axis and has several others, it is postponed.
    3. A name that no file has is an error.
    4. The postponed files are read, on the axis that later files turned out to have.
    """
    file_data: list[FileData] = []
    postponed: list[Source] = []
    asked = not_found = names or []
    known_names, last_axis = set[str](), None
    watch = RangeWatch(files, selection)

    for source in files:
        with files.skipping_if_unreadable(source), files.open(source) as file:
            axes = Axes(file)
            known_names.update(variable.name for variable in file.variables)
            present = _find_all(axes, asked, must_have=not files.is_many)
            if present or not asked:
                axis = _axis_of(axes, time, list(present.values()))
                last_axis = axis.variable.name
            elif _must_be_read_later(source, axes, time, last_axis):
                postponed.append(source)
                continue
            else:
                axis = _axis_from_other_files(axes, time, last_axis, asked[0])
            reader = FileReader(axes, axis, selection)
            watch.add(source, file, axis, len(reader.rows))
            # A file with no rows in the time range is read only to learn what the columns are:
            # if it is the first file, or the first to have one of the variables.
            may_be_skipped = selection.time_range and file_data
            has_new_variable = set(not_found) & set(present)
            if len(reader.rows) or has_new_variable or not may_be_skipped:
                wanted = None if names is None else list(present.values())
                file_data.append(data := reader.read(wanted, binned))
                files.check_master(
                    axis, data.columns, data.constants, data.widths if binned else ()
                )
            not_found = [name for name in not_found if name not in present]

    if not_found:
        hint = hint_for(not_found[0], sorted(known_names))
        raise ValueError(f"none of these files has a variable {quote(not_found[0])}. {hint}")

    for source in postponed:
        with files.skipping_if_unreadable(source), files.open(source) as file:
            axes = Axes(file)
            axis = _axis_from_other_files(axes, time, last_axis, asked[0])
            reader = FileReader(axes, axis, selection)
            watch.add(source, file, axis, len(reader.rows))
            if len(reader.rows) or not selection.time_range:
                file_data.append(data := reader.read([], binned))
                files.check_master(axis, data.constants, data.widths if binned else ())
    watch.warn_if_empty()
    return file_data


def _find_all(axes: Axes, names: list[str], must_have: bool) -> dict[str, Variable]:
    """Return the named variables that a file has. With ``must_have``, a missing one is an error."""
    lookup = axes.named if must_have else axes.file.find
    variables = {name: lookup(name) for name in names}
    return {name: variable for name, variable in variables.items() if variable}


def _axis_of(axes: Axes, time: str | None, wanted: list[Variable]) -> Axis:
    """Return the time axis on which to read a file. It is the first of these that there is:

    1. the axis that ``time`` names;
    2. the axis of the first variable in ``wanted`` that depends on a time, or is a time;
    3. the only axis with as many records as the first record-varying variable in ``wanted``;
    4. the file's only axis.
    """
    if time is None and wanted:
        declared = (axes.of_data(variable) or axes.of_time(variable) for variable in wanted)
        varying = (variable.name for variable in wanted if variable.length is not None)
        first_varying = next(varying, None)
        time = next((axis.variable.name for axis in declared if axis), first_varying)
    return axes.choose(time, "time")


def _must_be_read_later(
    source: Source, axes: Axes, time: str | None, last_axis: str | None
) -> bool:
    """Tell whether to postpone a file that has none of the wanted variables.

    It is postponed if it has several time axes, and neither ``time`` nor ``last_axis``, the axis of
    the file before it, chooses one. A stream is not: only a path is sure to open again.
    """
    is_named = time or axes.file.find(last_axis)
    return axes.are_several and not is_named and path_in(source.file) is not None


def _axis_from_other_files(
    axes: Axes, time: str | None, other_files_axis: str | None, wanted: str
) -> Axis:
    """Choose the time axis for a file that has none of the variables that the user asked for.

    It is the axis that ``time`` names, or else ``other_files_axis``, on which the other files were
    read, or else the file's only axis. If that leaves several, it is a `ValueError`. ``wanted`` is
    one of the variables asked for, and is used only in that error's message.
    """
    shared_axis = other_files_axis if axes.file.find(other_files_axis) else None
    try:
        return axes.choose(time or shared_axis, "time")
    except UnclearAxis as error:
        # time= is for all files, so it cannot help if this one lacks the axis of the others.
        other_cure = "" if other_files_axis else f", or name an axis. {error}"
        raise ValueError(
            f"{axes.file.name} has no variable {quote(wanted)}. Its rows would be included with "
            "that column masked, but it is unclear which time axis to take them from. Leave the "
            f"file out{other_cure}"
        ) from None


def _warn_of_left_out_data(file_data: list[FileData]) -> None:
    """Give one warning for all variables that have records on the axis but were left out.

    These are the ones with another number of records than the axis, and the damaged ones.
    """
    affected = [data for data in file_data if data.left_out_with_data]
    if not affected:
        return
    names = dict.fromkeys(name for data in affected for name in data.left_out_with_data)
    first, *others = affected
    files = first.name
    if others:
        files += f" and {plural(len(others), 'other file')}"
    example = first.left_out_with_data[0]
    warn(
        f"Left out {', '.join(map(quote, names))} of {files}: {quote(example)} "
        f"{first.left_out[example]}. The table's meta[{LEFT_OUT!r}] has the reason for each. "
        "To read other variables without this warning, name them in variables=."
    )


def _flatten_time(data: FileData) -> None:
    """Reshape ``data.time`` from (n, 1, ...) to (n,). Several times in a record are an error."""
    if set(data.time.shape[1:]) - {1}:
        raise ValueError(
            f"{data.name}: {quote(data.axis)} has several times in each record, and a time series "
            "needs one: read it with QTable.read"
        )
    if data.time.ndim > 1:
        first_of_each_row = (slice(None),) + (0,) * (data.time.ndim - 1)  # [:, 0, 0, ...]
        data.time = data.time[first_of_each_row]


def _fill_table(data: FileData, table: Table, masked: bool) -> Any:
    """Add the columns, constants and attributes of ``data`` to a table that has only its times.

    This empties ``data.columns``. A variable whose name the table already uses, such as ``time`` in
    a time series, gets an underscore at its end. ``masked`` is the reader's argument. The table is
    returned.
    """
    axis = table.colnames[0]
    _set_attributes(table[axis], data.axis, data.time)
    for variable in list(data.columns):
        variable_data = data.columns.pop(variable)
        name = variable
        if name in table.columns:  # A time series reserves some names.
            name = unused(name, [*table.colnames, *data.columns])
        column = _make_column(name, variable_data, isinstance(table, QTable), masked)
        _insert(table, name, column)
        _set_attributes(column, variable, variable_data)
    keep_sample_rows(table)
    for name, constant in data.constants.items():
        take_snapshot(constant, name, constant.shape)
    extras = {CONSTANTS: data.constants, LEFT_OUT: data.left_out}
    table.meta = data.attrs | {key: value for key, value in extras.items() if value}
    described = TableDescription(table, "table")
    if data_set := described.data_set:
        for meta in filter(None, (column.info.meta for column in table.itercols())):
            meta[DATA_SET] = {data_set: True}
    carry_targets({one: one.values for one in described.columns.values()}, table.meta)
    return table


def _insert(table: Table, name: str, column: Any) -> None:
    """Put a new column of the right class and length into a table, as it is.

    ``add_column`` would build it a second time, which is a sixth of the read of a small file.
    """
    if isinstance(column, Column):
        column.parent_table = table
    else:
        column.info.name, column.info.parent_table = name, table
    table.columns[name] = column


def _make_column(
    name: str, variable_data: VariableData | Time, as_quantity: bool, masked: bool
) -> Any:
    """Return a variable's values as a column of a table.

    - A ``Time`` stays as it is.
    - With ``as_quantity``, values that have a unit become a ``Quantity``, masked if need be.
    - Other values become a ``MaskedColumn`` if they have a mask, and else a ``Column``.
    - Without ``masked``, floats get no mask. They have NaN in its place.
    """
    if isinstance(variable_data, Time):
        return variable_data
    values, mask = variable_data.values, variable_data.mask
    if as_quantity and variable_data.unit is not None:
        quantity = values << variable_data.unit  # This turns integers into floats.
        with_nan(np.asarray(quantity), mask)
        return Masked(quantity, mask=mask, copy=False) if masked and mask is not None else quantity
    # These survive arithmetic on a masked column only if they were given to its constructor.
    properties = {"unit": variable_data.unit, "description": variable_data.description}
    if mask is None or (values.dtype.kind == "f" and not masked):
        return Column(values, name, copy=False, **properties)
    # FITS stores the fill value in place of a mask, and needs NaN for floats and '' for text.
    fill: Any = {"f": np.nan, "c": np.nan, "U": ""}.get(values.dtype.kind)
    if fill is None:
        fill = free_number(values[~mask], variable_data.fill, needed=True)
    return MaskedColumn(values, name, mask, fill, copy=False, **properties)


def _set_attributes(column: Any, variable: str, variable_data: VariableData | Time) -> None:
    """Give a column the description and ``meta`` of the CDF variable named ``variable``.

    They come from ``variable_data``, and are also recorded in ``meta["cdf_as_read"]`` so that later
    changes can be detected. A column's constructor would make a slow deep copy of ``meta``.
    """
    source = variable_data.info if isinstance(variable_data, Time) else variable_data
    info = column.info
    if isinstance(column, Column):
        column.meta.update(source.meta)
    else:
        info.description, info.meta = source.description, dict(source.meta)
    if info.name != variable:
        info.meta[OWN_NAME] = variable
    take_snapshot(column, variable, column.shape[1:])
