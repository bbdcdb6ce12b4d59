"""One time axis and its variables as an Astropy table."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time, TimeDelta
from astropy.timeseries import BinnedTimeSeries, TimeSeries

from ..._attributes.unit_names import unit_from
from ..._core.arrays.messages import plural, quote
from ..._core.times.cdf_types import type_of
from ..._routines.text_and_fields import encode
from ..container.cdf_file import CdfFile, Variable, open_cdf
from ..meaning.bin_widths import bin_halves, width_unit, width_variables
from ..meaning.fill_values import read_masked
from ..meaning.time_axes import Axes, Axis
from ..meaning.time_variables import read_axis

LEFT_OUT = "cdf_variables_left_out"
"""The key in a table's ``meta`` for variables that claim its axis and do not fit it."""
OWN_NAME = "cdf_variable"
"""The key in a column's ``meta`` for its variable's name, where the column needs another."""
LIMITS = ("VALIDMIN", "VALIDMAX", "SCALEMIN", "SCALEMAX")


def read_table(
    path: Any,
    time: str | None = None,
    variables: Iterable[str] | None = None,
    *,
    correct_leap_seconds: bool = False,
) -> Table:
    """Read one time axis of a CDF file, and the variables that depend on it.

    Parameters
    ----------
    path : path-like or binary file object
        The file.
    time : str, optional
        The time variable, or a variable that depends on it. The default is the axis of
        ``variables``, or else the file's only one.
    variables : list of str, optional
        The variables to read. The default is all that depend on the axis.
    correct_leap_seconds : bool
        As for `astropy_tt2000.read_time`.
    """
    with open_cdf(path) as file:
        return _read(Axes(file), time, variables, correct_leap_seconds)[0]


def read_time_series(path: Any, *args: Any, **kwargs: Any) -> TimeSeries:
    table = read_table(path, *args, **kwargs)
    _rename_axis(table, "time", reserved=["time"])
    return TimeSeries(table, copy=False)


def read_binned(
    path: Any,
    time: str | None = None,
    variables: Iterable[str] | None = None,
    *,
    correct_leap_seconds: bool = False,
) -> BinnedTimeSeries:
    with open_cdf(path) as file:
        table, axis = _read(Axes(file), time, variables, correct_leap_seconds)
        before, after = bin_halves(file, axis, len(table))
    _, own_size = width_variables(file, axis)
    if own_size and own_size.name == "time_bin_size" and own_size.name in table.colnames:
        table.remove_column(own_size.name)  # We wrote this file from a BinnedTimeSeries.
    _rename_axis(table, "time_bin_start", reserved=["time_bin_start", "time_bin_size"])
    stamps = table["time_bin_start"]
    # Astropy reads a masked size as days, so a bin of unknown width has its start masked instead.
    unknown = np.isnan(before + after)
    before[unknown] = after[unknown] = 0 * u.s
    start = stamps - TimeDelta(before)
    if unknown.any():
        start[unknown] = np.ma.masked
    start.info.meta, start.info.description = stamps.info.meta, stamps.info.description
    table.replace_column("time_bin_start", start)
    return BinnedTimeSeries(table, time_bin_size=before + after, copy=False)


read_time_series.__doc__ = read_binned.__doc__ = read_table.__doc__


def _read(
    axes: Axes, time: str | None, names: Iterable[str] | None, correct: bool
) -> tuple[Table, Axis]:
    file = axes.file
    names = [names] if isinstance(names, str) else names
    wanted = None if names is None else [axes.named(name) for name in names]
    if time is None and wanted:
        declared = (axes.of_data(variable) or axes.of_time(variable) for variable in wanted)
        time = next((axis.variable.name for axis in declared if axis), wanted[0].name)
    axis = axes.choose(time, "time")
    columns = {axis.variable.name: _time_column(file, axis, correct)}

    widths = width_variables(file, axis)
    left_out = {}
    for variable in axes.dependents(axis) if wanted is None else wanted:
        if variable is axis.variable:
            continue
        if misfit := _misfit(axes, axis, variable):
            if wanted is not None:
                raise ValueError(f"{file.name}: {quote(variable.name)} {misfit}")
            left_out[variable.name] = misfit
        elif variable in widths:  # a duration, even if its type is a time
            columns[variable.name] = _data_column(variable, str(width_unit(axis, variable)))
        elif variable.kind and (own_axis := axes.of_time(variable)):
            columns[variable.name] = _time_column(file, own_axis, correct)
        else:
            columns[variable.name] = _data_column(variable, variable.attr("UNITS"))
    meta = file.global_attrs() | ({LEFT_OUT: left_out} if left_out else {})
    return Table(columns, meta=meta, copy=False), axis


def _misfit(axes: Axes, axis: Axis, variable: Variable) -> str | None:
    owner, name = axes.of_data(variable), quote(axis.variable.name)
    if owner not in (None, axis) and owner != axes.of_time(variable):
        return f"depends on {quote(owner.variable.name)}, not on {name}"
    own_axis = axes.of_time(variable) if variable.kind else None
    lengths = [(own_axis.counts if own_axis else variable).length, axis.counts.length]
    if lengths[0] != lengths[1] or (lengths[0] is None and not variable.is_written):
        has, needs = (
            "one value for all records" if n is None else plural(n, "record") for n in lengths
        )
        return f"has {has}, and {name} has {needs}"
    return None


def _time_column(file: CdfFile, axis: Axis, correct: bool) -> Time:
    time = read_axis(file, axis, "utc", correct).replicate("isot")
    if axis.counts.length is None and time.size:
        time = time[np.newaxis]
    meta = dict(axis.variable.attrs)
    for name, value in meta.items():
        # As text, limits keep their meaning if the times are written as another type.
        is_time = np.ndim(value) == 0 and type_of(np.asarray(value)) is axis.variable.kind
        if name.upper() in LIMITS and axis.variable.kind and is_time:
            with suppress(ValueError):
                meta[name] = encode(value)
    time.info.meta, time.info.description = meta, _description(axis.variable)
    return time


def _data_column(variable: Variable, units: Any) -> Column:
    values, mask = read_masked(variable)
    if variable.length is None:
        values, mask = values[np.newaxis], mask[np.newaxis]
    unit = unit_from(units) if isinstance(units, str) and values.dtype.kind != "U" else None
    if values.dtype == np.int64 and ((values > 2**53) | (values < -(2**53)))[~mask].any():
        unit = None  # A QTable would round these to floats.
    about = {"unit": unit, "description": _description(variable), "meta": dict(variable.attrs)}
    if mask.any():
        return MaskedColumn(values, mask=mask, fill_value=values[mask][0], copy=False, **about)
    return Column(values, copy=False, **about)


def _description(variable: Variable) -> str | None:
    texts = map(variable.attr, ("CATDESC", "DESCRIPTION", "FIELDNAM"))
    return next((text.strip() for text in texts if isinstance(text, str) and text.strip()), None)


def _rename_axis(table: Table, name: str, reserved: list[str]) -> None:
    """Give the first column the name that a time series needs, moving others out of its way."""
    axis = table.colnames[0]
    if table[axis].ndim != 1:
        raise ValueError(
            f"{quote(axis)} has several times in each record, and a time series needs one: "
            "read it with QTable.read"
        )
    for old in set(reserved).intersection(table.colnames[1:]):
        new = old
        while new in table.colnames:
            new += "_"
        _rename(table, old, new)
    if axis != name:
        _rename(table, axis, name)


def _rename(table: Table, old: str, new: str) -> None:
    table[old].info.meta[OWN_NAME] = old
    table.rename_column(old, new)
