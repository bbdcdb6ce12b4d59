"""The bins of a table's times, as ISTP's attributes and variables in a new file."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn
from astropy.time import TimeDelta

from ..._clocks import spellings
from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.messages import quote
from ..._core.text.unit_names import unit_text
from ..._core.times.cdf_types import EPOCH16, CdfType
from ..._metadata.dependence import DEPENDS_ON, SIDES, WIDTHS
from ..._metadata.describing.description import Description
from ..._metadata.meta_keys import BIN_SIZE, BIN_WIDTHS, OUR_WIDTHS, OWN_TYPE, RESAMPLED_WIDTHS
from ..._metadata.stated_bins import (
    StatedBins,
    converted,
    is_unit_of_time,
    may_be_off_centre,
    why_outranked,
    width_pointers,
    width_unit,
)
from ..._metadata.table_variables import unused
from ..._metadata.telling_words import describes_an_edge
from ..._metadata.variable_attributes import Attributes, matches, padded_name
from ..container.data_types import TIME_TYPES
from .time_storage import number_form, si_conversion, widths_in_time_type

_DESCRIPTIONS = {
    "DELTA_MINUS": "Time from the start of the bin to the timestamp",
    "DELTA_PLUS": "Time from the timestamp to the end of the bin",
}
_WIDEST_S = 9e9
"""The ``VALIDMAX`` of a bin width: 285 years, nearly all that INT8 nanoseconds can hold."""


def set_bin_attributes(time: Description, name: str, attrs: dict[str, Attributes]) -> None:
    """Set a time's ``BIN_LOCATION``, and state the unit of the variables that hold its bin widths.

    ``name`` is the time's name in the file. ``attrs`` has the attributes of every variable of the
    file, and is changed in place. Warns of bin widths that are unusable or ignored.
    """
    bins = time.bins
    if fault := bins.fault(needs_widths=may_be_off_centre(bins.attrs)):
        time.warn(f"The file will not state usable bins for {quote(name)}: {fault}.")
    if side := bins.outranked_own_width():
        time.warn(f"{side} = {quote(bins.attrs[side])} of {quote(name)} {why_outranked(side)}")
    _set_bin_location(time, name, attrs[name])
    for variable, width in bins.variables.items():
        if variable in attrs and not bins.errors:
            # With no UNITS it would have the time's unit, which may change.
            if spellings.units(attrs[variable].text("UNITS") or None) != width.unit:
                attrs[variable]["UNITS"] = unit_text(width.unit)
            # pyspedas ignores UNITS, and takes a width with no SI_CONVERSION as seconds.
            as_in_pyspedas = {"SI_CONVERSION": attrs[variable].meta.get("SI_CONVERSION")}
            if width_unit(Attributes(as_in_pyspedas), None) != width.unit:
                attrs[variable].drop("SI_CONV")
                attrs[variable]["SI_CONVERSION"] = si_conversion(width.unit)


def _set_bin_location(time: Description, name: str, attrs: Attributes) -> None:
    """Set ``BIN_LOCATION``, the timestamp's place in its bin from 0 to 1, in a time's ``attrs``.

    - With no bin widths, and no sign that the timestamps are off centre, it defaults to 0.5. A
      description such as "Start of the interval" is such a sign.
    - With widths that are not all zero, it is computed from them, or removed if they give no single
      value. A stated value that they contradict gives a warning.
    - Otherwise, as when a width variable is missing, it is not changed.
    """
    bins = time.bins
    is_doubtful = may_be_off_centre(bins.attrs) or describes_an_edge(attrs)
    if not (bins.has_widths or bins.absent or is_doubtful):
        attrs.add_defaults(BIN_LOCATION=0.5)
    elif bins.has_nonzero_widths() and not bins.absent:
        if bins.contradict_own_location():
            time.warn(
                f"BIN_LOCATION = {quote(attrs['BIN_LOCATION'])} is not written for {quote(name)}, "
                "since its bin widths contradict it. If the widths are wrong, delete its "
                "DELTA_MINUS and DELTA_PLUS attributes, or their _VAR forms."
            )
        attrs["BIN_LOCATION"] = bins.location_of_widths


def new_width_variables(
    time: Description, axis: str, attrs: dict[str, Attributes], user_attrs: dict[Any, Any]
) -> tuple[dict[str, Column], dict[str, Column]]:
    """Give each side of the time axis's bins a variable. Return the new columns and constants.

    Other programs read only ``DELTA_MINUS_VAR`` and ``DELTA_PLUS_VAR``, and pyspedas needs both to
    vary by record, or neither. So a constant side becomes a column if the other side is one, and
    the bins that `_need_variables` names get ``time_bin_minus`` and ``time_bin_plus``.

    ``axis`` is the name of ``time`` in the file. ``attrs`` has the attributes of every variable,
    and ``user_attrs`` those that the user gave to the time. Both are changed in place: a
    ``Quantity`` that becomes a variable leaves both.
    """
    bins, rows = time.bins, len(time.values)
    if bins.attrs.text("DELTA_PLUS_VAR") == BIN_SIZE and BIN_SIZE in bins.variables:
        attrs[axis].drop(DEPENDS_ON["bins"])
        attrs[axis].add_defaults(BIN_LOCATION=0.0)
    varying = bins.variables.keys() & time.table.columns.keys()
    new = {
        name: MaskedColumn(np.ma.masked_invalid(np.full(rows, values)), unit=unit)
        for name, (values, unit) in bins.variables.items()
        if varying and name not in varying and name in attrs and not bins.errors
    }
    if _need_variables(time, user_attrs):
        for side in SIDES:
            new |= _side_as_variable(side, bins, rows if varying else 1, axis, attrs, user_attrs)
    return (new, {}) if varying else ({}, new)


def _need_variables(time: Description, user_attrs: dict[Any, Any]) -> bool:
    """Tell whether bins are to get a variable for each side. Those of a mission's file are not.

    These are:

    - those of a ``BinnedTimeSeries``, which reach 0 before its timestamps;
    - those that `resample` or the user gave, as with a number in ``DELTA_PLUS``;
    - those with a column of widths that has no ``DEPEND_0``, as when files' constants were joined.
    """
    bins = time.bins
    is_ours = RESAMPLED_WIDTHS in bins.attrs.meta or bins.variables.keys() & OUR_WIDTHS
    is_users = any(matches("DELTA_(MINUS|PLUS)(_VAR)?", key) for key in user_attrs)
    columns = filter(None, map(time.table.columns.get, bins.variables))
    is_joined = any(column.stated["DEPEND_0"] is None for column in columns)
    return bool(bins.has_widths and (is_ours or is_users or is_joined))


def _side_as_variable(
    side: str,
    bins: StatedBins,
    rows: int,
    axis: str,
    attrs: dict[str, Attributes],
    user_attrs: dict[Any, Any],
) -> dict[str, Column]:
    """Point the time at the widths of one side. Return their variable by name, if it is new.

    ``side`` is "DELTA_MINUS" or "DELTA_PLUS", and a new variable has ``rows`` rows. The other
    arguments are those of `new_width_variables`.
    """
    time_attrs, pointers, new = attrs[axis], width_pointers(bins.attrs), {}
    width, our_name = (bins.before, bins.after)[SIDES.index(side)], BIN_WIDTHS[SIDES.index(side)]
    stated = [pointers[key] for key in (f"{side}_VAR", side) if key in pointers]
    name = next((name for name in stated if name in bins.variables), None)
    if name is None and not (width.longest_s() > 0 or (width.longest_s() == 0 and not stated)):
        time_attrs.drop(side)  # The width is unusable, or its variable is not in the table.
        return {}
    if name is None or (name in BIN_WIDTHS and not bins.errors):
        # A plain number stays as an attribute too, for programs that look for it there.
        if not isinstance(bins.attrs[side], Real) or RESAMPLED_WIDTHS in bins.attrs.meta:
            time_attrs.drop(side)
            for key in [key for key in user_attrs if name is None and matches(side, key)]:
                del user_attrs[key]
        name = name or unused(our_name, attrs)
        attrs.setdefault(name, Attributes({}))["UNITS"] = unit_text(width.unit)
        new[name] = Column(np.broadcast_to(width.values, rows), unit=width.unit)
    time_attrs[f"{side}_VAR"] = name
    if name in OUR_WIDTHS or name not in bins.variables:
        attrs[name].add_defaults(CATDESC=_DESCRIPTIONS[side], LABLAXIS=name)
    return new


def widths_to_convert(times: list[str], attrs: Mapping[str, Attributes]) -> set[str]:
    """Return the names of the bin width variables that must take the new unit of their time.

    They are those that this package made, such as ``time_bin_plus``, and those that have the
    ``UNITS`` of their time, as ISTP asks. ``times`` names the time variables, and ``attrs`` has the
    attributes of every variable.
    """
    found = set()
    for time in times:
        units = spellings.scalar(attrs[time]["UNITS"])
        for pointer in WIDTHS:
            width = padded_name(attrs[time].text(pointer), attrs.keys() - times)
            if width and (width in OUR_WIDTHS or spellings.scalar(attrs[width]["UNITS"]) == units):
                found.add(width)
    return found


def width_in_units_of(kind: CdfType, width: Any, attrs: Attributes, has_users_unit: bool) -> Any:
    """Convert a column of bin widths to the unit of the time type ``kind``, and update ``attrs``.

    For TT2000 that gives integer nanoseconds. ``attrs`` also gets those that ISTP requires and it
    lacks. A column without a unit of time is returned unchanged.
    """
    if isinstance(width, TimeDelta):
        width = width.to(u.s)
    # The user may have corrected the unit that the column was read with.
    old = width_unit(attrs, width.info.unit) if has_users_unit else width.info.unit
    new = TimeAttributes.for_type(kind.name).units
    if not (isinstance(width, np.ndarray) and is_unit_of_time(old)):
        return width
    if old != new:
        attrs.drop(DEPENDS_ON["unit"], DEPENDS_ON["data type"])
    widest = float(converted(_WIDEST_S, u.s, new))
    attrs.add_defaults(VAR_TYPE="support_data", VALIDMIN=0, VALIDMAX=widest, **number_form(kind))
    attrs["UNITS"] = str(new)
    if old == new and width.dtype.kind != "f":
        return width
    has_time_type = attrs.meta.pop(OWN_TYPE, None) in TIME_TYPES and kind is not EPOCH16
    if has_time_type:
        attrs.meta[OWN_TYPE] = kind.cdf_name
    values = np.where(getattr(width, "mask", False), np.nan, np.asarray(width))
    return MaskedColumn(widths_in_time_type(kind, values, old), unit=new)
