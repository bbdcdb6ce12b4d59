"""The bins of a table's times, as ISTP's attributes and variables in a new file."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table
from astropy.time import TimeDelta

from ..._clocks import spellings
from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.messages import quote, warn
from ..._core.text.unit_names import unit_text
from ..._core.times.cdf_types import EPOCH16, CdfType
from ..._metadata.dependence import DEPENDS_ON, SIDES, WIDTHS, TrueAttributes
from ..._metadata.meta_keys import BIN_SIZE, BIN_WIDTHS, OUR_WIDTHS, OWN_TYPE, RESAMPLED_WIDTHS
from ..._metadata.stated_bins import StatedBins, bins_in_table, may_be_off_centre, width_pointers
from ..._metadata.table_variables import unused
from ..._metadata.variable_attributes import Attributes
from ..container.data_types import TIME_TYPES
from .time_storage import widths_in_time_type

_DESCRIPTIONS = {
    "DELTA_MINUS": "Time from the start of the bin to the timestamp",
    "DELTA_PLUS": "Time from the timestamp to the end of the bin",
}


def set_bin_attributes(
    table: Table, column: str, name: str, attrs: dict[str, TrueAttributes], *, is_axis: bool
) -> dict[str, Column]:
    """Set a time's ``BIN_LOCATION`` and ``DELTA_*_VAR``, and return any new width variables.

    ``column`` is the time's name in the table, and ``name`` its name in the file. ``attrs`` has the
    attributes of every variable of the file, and is changed in place. Only the file's time axis
    (``is_axis``) gets new variables, which are constants in seconds. Warns if the bin widths cannot
    be used.
    """
    bins, time_attrs = bins_in_table(table, column), attrs[name]
    if fault := bins.fault(needs_widths=may_be_off_centre(bins.attrs)):
        warn(f"The file will not state usable bins for {quote(name)}: {fault}.")
    _set_bin_location(name, time_attrs, bins)
    for variable, width in bins.variables.items():  # The time's unit is about to change.
        if variable in attrs and not bins.errors and not attrs[variable].text("UNITS"):
            attrs[variable]["UNITS"] = unit_text(width.unit)

    constants = {}
    if is_axis:
        for side, seconds in _widths_without_a_variable(bins, time_attrs).items():
            variable = unused(BIN_WIDTHS[SIDES.index(side)], attrs)
            constants[variable] = Column([seconds], unit=u.s)
            attrs[variable] = TrueAttributes({"CATDESC": _DESCRIPTIONS[side]})
            time_attrs[f"{side}_VAR"] = variable
    return constants


def _set_bin_location(name: str, attrs: TrueAttributes, bins: StatedBins) -> None:
    """Set ``BIN_LOCATION``, the timestamp's place in its bin from 0 to 1, in a time's ``attrs``.

    - With no bin widths, and no sign that the timestamps are off centre, it defaults to 0.5.
    - With widths that are not all zero, it is computed from them, or removed if they give no single
      value. A stated value that they contradict gives a warning.
    - Otherwise, as when a width variable is missing, it is not changed.
    """
    if not (bins.has_widths or bins.absent or may_be_off_centre(bins.attrs)):
        attrs.add_defaults(BIN_LOCATION=0.5)
    elif bins.has_nonzero_widths() and not bins.absent:
        if bins.contradict_own_location():
            warn(
                f"BIN_LOCATION = {quote(attrs['BIN_LOCATION'])} is not written for {quote(name)}, "
                "since its bin widths contradict it. If the widths are wrong, delete its "
                "DELTA_MINUS and DELTA_PLUS attributes, or their _VAR forms."
            )
        attrs["BIN_LOCATION"] = bins.location_of_widths


def _widths_without_a_variable(bins: StatedBins, attrs: Attributes) -> dict[str, float]:
    """Return the bin widths that need a new constant, as seconds by ``DELTA_MINUS``/``DELTA_PLUS``.

    - A ``BinnedTimeSeries`` is stamped at the starts of its bins, so it needs a ``DELTA_MINUS`` of
      0. ``attrs`` gets a pointer to its ``time_bin_size``, and a ``BIN_LOCATION`` of 0.
    - A result of `resample` needs a constant for each width that is the same in all rows. That
      ``DELTA_MINUS`` or ``DELTA_PLUS`` is dropped from ``attrs``.
    """
    pointers = width_pointers(bins.attrs)
    if pointers.get("DELTA_PLUS_VAR") == BIN_SIZE and BIN_SIZE in bins.variables:
        attrs.drop(DEPENDS_ON["bins"])
        attrs.add_defaults(**pointers, BIN_LOCATION=0.0)
        return {} if pointers.get("DELTA_MINUS_VAR") in bins.variables else {"DELTA_MINUS": 0.0}
    needed = {}
    for side, seconds in zip(SIDES, bins.seconds(), strict=True):
        is_plain = bins.attrs[side] is not None and f"{side}_VAR" not in pointers
        if is_plain and side in bins.attrs.meta.get(RESAMPLED_WIDTHS, ()):
            attrs.drop(side)
            if seconds >= 0:
                needed[side] = float(seconds)
    return needed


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
            width = attrs[time].target(pointer, attrs.keys() - times)
            if width and (width in OUR_WIDTHS or spellings.scalar(attrs[width]["UNITS"]) == units):
                found.add(width)
    return found


def width_in_units_of(kind: CdfType, width: Any, attrs: Attributes) -> Any:
    """Convert a column of bin widths to the unit of the time type ``kind``, and update ``attrs``.

    For TT2000 that gives integer nanoseconds. A column without a unit of time is returned
    unchanged.
    """
    if isinstance(width, TimeDelta):
        width = width.to(u.s)
    old, new = width.info.unit, TimeAttributes.for_type(kind.name).units
    if not isinstance(width, np.ndarray) or old is None or not old.is_equivalent(new):
        return width
    attrs.add_defaults(VAR_TYPE="support_data")
    if old != new:
        attrs.drop(DEPENDS_ON["unit"], "FILLVAL")
    attrs["UNITS"] = str(new)
    if old == new and width.dtype.kind != "f":
        return width
    has_time_type = attrs.meta.pop(OWN_TYPE, None) in TIME_TYPES and kind is not EPOCH16
    if has_time_type:
        attrs.meta[OWN_TYPE] = kind.cdf_name
    values = np.where(getattr(width, "mask", False), np.nan, np.asarray(width))
    return MaskedColumn(widths_in_time_type(kind, values, old), unit=new)
