"""A file's time variables as ``Time``."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._attributes import spellings
from ..._attributes.leap_seconds_included import steps_in
from ..._attributes.time_attributes import TimeAttributes
from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import LeapSecondWarning, printable, quote, warn
from ..._core.arrays.unwrapping import filled
from ..._core.leap_seconds.table import LeapSecondTable, leap_second_table
from ..._core.times.cdf_types import TT2000, CdfType
from ..._core.times.daytime import SAFE_DAYS, SECOND_NS
from ..._routines.text_and_fields import encode
from ..._time.fast_paths import J2000_JD
from ..._time.numeric_input import Raw
from ..._time.raw_conversion import check_scale, in_scale, raw_to_dates
from ..container.cdf_file import CdfFile, Variable, open_cdf
from .fill_values import read_times
from .missed_leap_seconds import Header
from .time_axes import Axes, Axis


def read_time(
    path: Any,
    variable: str | None = None,
    *,
    scale: str = "utc",
    correct_leap_seconds: bool = False,
) -> Time:
    """Read times from a CDF file. Needs the extra ``[cdf]``.

    Parameters
    ----------
    path : path-like or binary file object
        The file.
    variable : str, optional
        A time variable, or a data variable whose time is wanted. The default is the
        file's only time axis.
    scale : str
        The scale in which to express the instants.
    correct_leap_seconds : bool
        Whether to add the leap seconds that the file's writer did not know to TT2000
        values. Otherwise there is a `LeapSecondWarning` if any value needs them.

    Returns
    -------
    astropy.time.Time
        In the variable's CDF format, which is ``cdf_tt2000`` for plain numbers. Fill and
        pad are masked.
    """
    scale = check_scale(scale)
    with open_cdf(path) as file:
        return read_axis(file, Axes(file).choose(variable, "variable"), scale, correct_leap_seconds)


def read_axis(file: CdfFile, axis: Axis, scale: str, correct_leap_seconds: bool) -> Time:
    """Read one axis, with warnings about its header date and its scale."""
    place = axis.variable.place
    kind = axis.counts.kind
    if kind is None:
        return counted_time(file, axis, scale)

    values = raw_values(axis.counts, kind)
    if kind is TT2000:
        header = Header(file.leap_date, leap_second_table.get())
        if complaint := header.complaint(values, correct_leap_seconds):
            warn(f"{place}: {complaint}.", LeapSecondWarning)
        if correct_leap_seconds:
            with _naming(axis):
                values = header.corrected(values)
    elif (stated := stated_scale(axis.counts)) not in (None, "UTC"):
        warn(
            f"{place}: TIME_SCALE says {stated}, but {kind.cdf_name} is taken as UTC. "
            "If the attribute is right, convert the raw values with TimeAttributes.to_time."
        )
    return typed_time(axis, kind, values, scale)


def raw_values(variable: Variable, kind: CdfType) -> Array:
    """Return a time variable's values, with the standard fill in place of its own."""
    values, mask = read_times(variable)
    return filled(values, mask if mask.any() else None, kind.fill)


def typed_time(axis: Axis, kind: CdfType, values: Array, scale: str) -> Time:
    """Return raw values as a ``Time``, minding the steps that an EPOCH clock says it took."""
    with _naming(axis):
        if kind is TT2000 or (steps := own_steps(axis.counts)) is None:
            return raw_to_dates(Raw(kind, values), scale, "values").as_time(kind.name)
        clock = dataclasses.replace(TimeAttributes.for_type(kind.name), leap_seconds_included=steps)
        return in_scale(clock.to_time(values), scale).replicate(kind.name)


def counted_time(file: CdfFile, axis: Axis, scale: str) -> Time:
    """Return a variable of plain numbers as a ``Time``."""
    clock = TimeAttributes.from_dict(axis.counts.attrs)
    clock = dataclasses.replace(clock, leap_seconds_included=own_steps(axis.counts))
    values, mask = read_times(axis.counts)
    origin, start = axis.origin, None
    if origin and origin.kind:
        start = np.unique(raw_values(origin, origin.kind))
        if start.size != 1 or origin.kind.missing(start).any():
            raise ValueError(f"{file.name}: the origin {quote(origin.name)} is not one valid time")
    with _naming(axis):
        if start is not None:
            units = u.s if clock.units is None else clock.units
            clock = dataclasses.replace(clock, time_base=encode(start[0]), units=units)
        time = clock.to_time(np.ma.array(values, mask=mask))
        for end in (time.min(), time.max()) if time.size else ():
            if not end.mask and abs(end.jd - J2000_JD) > SAFE_DAYS:
                raise ValueError(f"{end.isot} is {TT2000.out_of_range}: use TimeAttributes.to_time")
        return in_scale(time, scale).replicate(TT2000.name)


def stated_scale(variable: Variable) -> str | None:
    """Return the scale that a variable's ``TIME_SCALE`` names, if it names a known one."""
    stated = spellings.scalar(variable.attr("TIME_SCALE"))
    scale = None if stated is None else spellings.time_scale(stated)
    return scale if scale in spellings.SCALES else None


def own_steps(variable: Variable) -> str | None:
    """Return a variable's ``LEAP_SECONDS_INCLUDED``, if it is a whole list and not the standard."""
    listed = TimeAttributes.from_dict(variable.attrs).leap_seconds_included
    if listed is None or listed == LeapSecondTable.from_erfa().leap_seconds_included():
        return None
    try:
        if steps_in(listed).sum_ns < 10 * SECOND_NS:
            raise ValueError("LEAP_SECONDS_INCLUDED lacks the 10 s of steps up to 1972")
    except ValueError as error:
        if any(character.isdigit() for character in listed):  # "yes" or "N/A" is no list.
            warn(f"variable {quote(variable.name)}: taken as plain UTC, since {error}")
        return None
    return listed


@contextmanager
def _naming(axis: Axis) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{axis.counts.place}: {printable(error)}") from None
