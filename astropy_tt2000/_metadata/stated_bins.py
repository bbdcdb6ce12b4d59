"""What ``DELTA_MINUS_VAR``, ``DELTA_PLUS_VAR`` and ``BIN_LOCATION`` say about a time's bins.

Reading, joining, resampling, plotting, writing and upgrading all ask this module, so a file has
one meaning. Each side of a bin is stated by the first of these that the time has:

1. ``DELTA_PLUS_VAR``, which names a variable of widths, as in ISTP.
2. ``DELTA_PLUS``, which names such a variable or is the width itself, as in Cluster's files.

The same holds for ``DELTA_MINUS``. A side that is not stated has the width 0.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import TimeDelta
from astropy.timeseries import BinnedTimeSeries

from .._clocks import spellings
from .._core.arrays.block_loop import Array, Floats, Ints
from .._core.arrays.messages import quote
from .._core.times.counts_to_days import unit_in_ps
from .._core.times.daytime import DAY_S, SAFE_DAYS
from .as_read import snapshots_of
from .dependence import SIDES
from .meta_keys import BIN_SIZE, BIN_SIZES, DELTA_UNIT, RESAMPLED_WIDTHS
from .table_variables import names_in, variable_in
from .variable_attributes import Attributes, padded_name

_MAX_WIDTH_S = SAFE_DAYS * DAY_S / 2  # The edges of a bin must fit in int64 nanoseconds.
_SAME_LOCATION = 1e-6


class Width(NamedTuple):
    """How far the bins reach to one side of their timestamps."""

    values: Array
    """One number for all rows, or one for each row. NaN where it is missing."""
    unit: Any
    """A unit of time, or else the ``UNITS`` text that was not understood."""

    def seconds(self, rows: slice | Ints = slice(None)) -> Floats:
        """Return the widths of some rows, with NaN for any that is negative or centuries long."""
        seconds = converted(self.values[rows] if self.values.ndim else self.values, self.unit, u.s)
        return np.where((seconds >= 0) & (seconds < _MAX_WIDTH_S), seconds, np.nan)

    def shortest_s(self) -> float:
        """Return the least width, or NaN if any is missing."""
        is_whole = np.isfinite(self.values.max())
        return float(converted(self.values.min(), self.unit, u.s)) if is_whole else np.nan

    def longest_s(self) -> float:
        """Return the greatest width that is not missing, or NaN."""
        return float(converted(np.fmax.reduce(self.values, axis=None), self.unit, u.s))


_ZERO, _UNKNOWN = Width(np.array(0.0), u.s), Width(np.array(np.nan), u.s)


class StatedBins:
    """The bins that a time's attributes state, and what is wrong with that statement.

    Parameters
    ----------
    attrs
        The attributes of the time.
    time_unit
        The unit of a plain number in ``DELTA_MINUS`` or ``DELTA_PLUS``.
    find
        Gives the widths in a variable, or None if there is no variable of that name.
    records
        The number by which a message calls each row.
    """

    def __init__(
        self,
        attrs: Attributes,
        time_unit: Any,
        find: Callable[[str], Width | None],
        records: Sequence[int] | Ints,
    ) -> None:
        self.attrs, self._time_unit, self._records = attrs, time_unit, records
        self.absent: list[str] = []
        """The attributes that name a variable which is not there."""
        self.errors: list[str] = []
        """Why widths that are there cannot be used."""
        self.variables: dict[str, Width] = {}
        """The variables that hold the widths."""
        before, after = (self._side(side, find) for side in SIDES)
        self.has_widths = before is not None or after is not None
        self.before, self.after = before or _ZERO, after or _ZERO

    def seconds(self, rows: slice | Ints = slice(None)) -> tuple[Floats, Floats]:
        """Return the widths before and after the timestamps. Each may be one for all rows."""
        before = self.before.seconds(rows)
        return before, before if self.after is self.before else self.after.seconds(rows)

    def has_nonzero_widths(self) -> bool:
        """Tell whether some row has a usable width above 0. If none has, the rows are instants."""
        longest = (side.longest_s() for side in (self.before, self.after))
        return bool(sum(longest) > 0)

    def fault(self, needs_widths: bool) -> str | None:
        """Say what in the attributes cannot be followed, if anything.

        Widths that are absent are a fault only if the caller ``needs_widths``, and the user has
        not set ``BIN_LOCATION`` in their place.
        """
        attrs = self.attrs
        if self.errors:
            return self.errors[0]
        location = spellings.scalar(attrs["BIN_LOCATION"])
        if location is not None and stated_location(attrs) is None and not self.has_widths:
            return f"BIN_LOCATION = {quote(location)}, which is no number from 0 to 1"
        if not needs_widths or (self.has_own_location and not self.has_widths):
            return None
        if self.absent:
            return (
                f"{self.absent[0]} names {quote(width_pointers(attrs)[self.absent[0]])}, which "
                "the table lacks. Read that variable too, or set BIN_LOCATION in the time's "
                "info.meta: 0 if timestamps are starts, 0.5 if centres"
            )
        if BIN_SIZES in attrs.meta and not self.has_widths:
            return "its times come from bins whose widths the table does not hold"
        return None

    @cached_property
    def location_of_widths(self) -> float | None:
        """Where the widths put the timestamps in their bins, if that is the same for all rows."""
        return bin_location(*self.seconds())

    @cached_property
    def location(self) -> float:
        """Where a timestamp lies in its bin: by the widths, or ``BIN_LOCATION``, or else 0.5."""
        found = (self.location_of_widths, stated_location(self.attrs))
        return next((location for location in found if location is not None), 0.5)

    @cached_property
    def has_own_location(self) -> bool:
        """Whether ``BIN_LOCATION`` is valid and was set in the table, and not read from a file."""
        value = self.attrs["BIN_LOCATION"]
        was_read = any(snapshot.has("BIN_LOCATION", value) for snapshot in snapshots_of(self.attrs))
        return stated_location(self.attrs) is not None and not was_read

    def contradict_own_location(self) -> bool:
        """Tell whether the widths, which outrank it, disagree with the user's ``BIN_LOCATION``."""
        # Releases 0.1 and 0.2 wrote 0.5 beside any widths, and did not record what they read.
        may_be_default = stated_location(self.attrs) == 0.5 and not snapshots_of(self.attrs)
        if not self.has_own_location or may_be_default:
            return False
        before, after = np.broadcast_arrays(*self.seconds())
        error_s = np.abs(before - (before + after) * stated_location(self.attrs))
        return bool(np.any(error_s > 2 * _SAME_LOCATION * (before + after) + 1e-9))

    def outranked_own_width(self) -> str | None:
        """Return ``DELTA_MINUS`` or ``DELTA_PLUS``, if the user set it in vain.

        That is so if it is a number that was not read from a file, and its ``_VAR`` form names a
        variable of widths.
        """
        attrs = self.attrs
        for side in SIDES:
            was_read = any(snapshot.has(side, attrs[side]) for snapshot in snapshots_of(attrs))
            is_own = not was_read and side not in attrs.meta.get(RESAMPLED_WIDTHS, ())
            has_variable = _variable_named(attrs, f"{side}_VAR") in self.variables
            if snapshots_of(attrs) and is_own and has_variable and _single_width(attrs, side):
                return side
        return None

    def _side(self, side: str, find: Callable[[str], Width | None]) -> Width | None:
        """Return the widths on one side, or None if the time states none that are there."""
        number = self._number(side)
        for key in f"{side}_VAR", side:
            if not (name := _variable_named(self.attrs, key)):
                continue
            if name not in self.variables:
                if (found := find(name)) is None:
                    self.absent.append(key)
                    continue
                self.variables[name] = self._checked(quote(name), found)
            width = self.variables[name]
            if number is None or not width.values.ndim:
                return width
            # vstack has joined a table that had the variable with one that had the number.
            return Width(np.where(np.isnan(width.values), number.seconds(), width.seconds()), u.s)
        return number

    def _number(self, side: str) -> Width | None:
        """Return the width that the attribute ``DELTA_MINUS`` or ``DELTA_PLUS`` itself holds."""
        value = spellings.number(spellings.scalar(self.attrs[side]))
        if value is None or isinstance(value, str):
            return None
        if len(self.attrs.meta.get(RESAMPLED_WIDTHS, {}).get(side, ())) > 1:
            self.errors.append(f"the bin width {side} differed between tables that were stacked")
            return _UNKNOWN
        width = _width_in(value, self._time_unit)
        if width.values.ndim:
            self.errors.append(f"the bin width {side} is {quote(value)}, and not one number")
            return _UNKNOWN
        return self._checked(side, width)

    def _checked(self, label: str, width: Width) -> Width:
        """Record what is wrong with a width. Values that are all equal become one number."""
        values, unit, count = width.values.reshape(-1), width.unit, len(self._records)
        if values.dtype.kind not in "iuf":
            cause = "holds no real numbers"
        elif unit is None:
            cause = "has no unit"
        elif not _is_unit_of_time(unit):
            cause = f"is in {quote(str(unit))}, which is not a known unit of time"
        elif values.size not in (1, count):
            cause = f"has {values.size:,} values for {count:,} times"
        else:
            return self._in_range(label, Width(values, unit)) if values.size else _ZERO
        self.errors.append(f"the bin width {label} {cause}")
        return _UNKNOWN

    def _in_range(self, label: str, width: Width) -> Width:
        """Record the first width that is negative or centuries long. Infinity counts as missing."""
        values, limit = width.values, u.s.to(width.unit, _MAX_WIDTH_S)
        low, high = float(values.min()), float(values.max())
        if not 0 <= low <= high < limit:
            for bad, cause in (values < 0, "negative"), (values >= limit, "centuries wide"):
                bad = bad & np.isfinite(values)
                if bad.any() and len(self._records):
                    record = self._records[int(bad.argmax())]
                    self.errors.append(f"the bin width {label} is {cause} in record {record}")
        return Width(values[0, ...], width.unit) if low == high or values.size == 1 else width


def bins_in_table(table: Table, time: str) -> StatedBins:
    """Return the bins of a table's time column.

    Beside the time's attributes, two things can state them:

    - the column ``time_bin_size`` of a ``BinnedTimeSeries``, also in a plain copy of one;
    - the key ``cdf_bin_sizes``, in a mean that release 0.3 stored.
    """
    attrs = Attributes.of(table[time])
    is_binned = isinstance(table, BinnedTimeSeries)
    is_silent = not any(stated_sides(attrs)) and attrs["BIN_LOCATION"] is None
    if time == "time_bin_start" and BIN_SIZE in table.colnames and (is_binned or is_silent):
        attrs = Attributes({"DELTA_PLUS_VAR": BIN_SIZE})
    elif not any(stated_sides(attrs)) and (size_s := _size_stored_by_0_3(attrs)):
        attrs.meta |= resampled_widths(dict.fromkeys(SIDES, size_s / 2))
    time_unit = _unit_of_plain_widths(attrs)

    def find(name: str) -> Width | None:
        if (found := padded_name(name, names_in(table))) is None:
            return None
        variable = variable_in(table, found)
        # ECSV drops the attributes of a constant, so a UNITS such as "spins" may have been lost.
        may_have_lost_units = not hasattr(variable, "info") and snapshots_of(attrs)
        unit = None if may_have_lost_units else width_unit(Attributes.of(variable), time_unit)
        return _width_in(variable, unit)

    return StatedBins(attrs, time_unit, find, range(len(table)))


def resampled_widths(seconds_by_side: dict[str, float]) -> dict[str, Any]:
    """Return the ``meta`` by which a time states widths that are the same for all its rows.

    The numbers stay with the time when it is sliced or put in another table, and the writer
    turns them into ISTP's variables.
    """
    record = {side: {seconds: True} for side, seconds in seconds_by_side.items()}
    return seconds_by_side | {DELTA_UNIT: "s", RESAMPLED_WIDTHS: record} if record else {}


def width_pointers(attrs: Attributes) -> dict[str, str]:
    """Return the attributes by which a time names variables as its widths, with those names."""
    keys = (key for side in SIDES for key in (f"{side}_VAR", side))
    return {key: name for key in keys if (name := _variable_named(attrs, key))}


def stated_sides(attrs: Attributes) -> list[str | float]:
    """Return what a time says of each side: a variable's name, a width in seconds, or 0.

    A number in an unknown unit is returned as it stands. Anything else is returned as text.
    """
    sides: list[str | float] = []
    for side in SIDES:
        if name := _variable_named(attrs, f"{side}_VAR"):
            sides.append(name)
        elif width := _single_width(attrs, side):
            number, unit = width
            seconds = converted(number, unit, u.s) if _is_unit_of_time(unit) else number
            sides.append(float(f"{seconds:.12g}"))
        else:
            value = spellings.scalar(attrs[side])
            sides.append(0.0 if value is None else str(value))
    return sides


def may_be_off_centre(attrs: Attributes) -> bool:
    """Tell from a time's attributes alone whether its timestamps may miss their bins' centres."""
    before, after = stated_sides(attrs)
    location = stated_location(attrs)
    if location not in (None, 0.5) or "unknown" in attrs.meta.get(BIN_SIZES, ()):
        return True
    # A BIN_LOCATION of 0.5 may be only a default, so it counts only beside two widths.
    return before != after and not (location == 0.5 and before and after)


def stated_location(attrs: Attributes) -> float | None:
    """Return ``BIN_LOCATION``, if it is a number from 0 to 1."""
    location = spellings.number(spellings.scalar(attrs["BIN_LOCATION"]))
    return location if isinstance(location, float) and 0 <= location <= 1 else None


def bin_location(before: Array, after: Array) -> float | None:
    """Return where timestamps lie in bins of these widths, from 0 to 1, if all agree."""
    before, after = np.broadcast_arrays(np.atleast_1d(before), after)
    known = before + after > 0
    locations = before[known] / (before + after)[known]
    if not locations.size or np.ptp(locations) >= _SAME_LOCATION:
        return None
    return 0.5 if abs(locations[0] - 0.5) < _SAME_LOCATION else float(locations[0])


def width_unit(width_attrs: Attributes, time_unit: Any) -> Any:
    """Return the unit of a variable of widths: its ``UNITS``, ``SI_CONVERSION`` or the time's.

    A ``UNITS`` that is no unit of time is returned as text.
    """
    if (text := spellings.scalar(width_attrs["UNITS"])) is not None:
        return spellings.units(text)
    factor, _, unit = str(width_attrs["SI_CONVERSION"]).partition(">")
    size, base = spellings.number(factor), spellings.units(unit.strip())
    if isinstance(size, float) and 0 < size < np.inf and isinstance(base, u.UnitBase):
        scaled = u.Unit(size * base)
        return next((named for named in (u.s, u.ms, u.us, u.ns) if named == scaled), scaled)
    return time_unit


def _unit_of_plain_widths(attrs: Attributes) -> Any:
    """Return the unit of a plain number in a time column's ``DELTA_MINUS`` or ``DELTA_PLUS``."""
    return spellings.units(attrs.meta.get(DELTA_UNIT) or spellings.scalar(attrs["UNITS"]))


def plain_widths_in(unit: u.UnitBase, attrs: Attributes) -> dict[str, float | None]:
    """Return those of ``DELTA_MINUS`` and ``DELTA_PLUS`` that must change to be in this unit.

    One whose own unit is unknown becomes None.
    """
    changed: dict[str, float | None] = {}
    for side in SIDES:
        if (width := _single_width(attrs, side)) is None:
            continue
        if width.unit != unit or plain_width(attrs[side]) is None:
            is_known = _is_unit_of_time(width.unit)
            changed[side] = float(converted(width.values, width.unit, unit)) if is_known else None
    return changed


def plain_width(value: Any) -> float | None:
    """Return the plain number in ``DELTA_MINUS`` or ``DELTA_PLUS``, if it has one."""
    number = spellings.number(spellings.scalar(value))
    return number if isinstance(number, float) else None


def converted(durations: Array | float, old: u.UnitBase, new: u.UnitBase) -> Floats:
    """Return durations in another unit, as doubles."""
    values = np.asarray(durations)
    if values.dtype.kind == "f" and values.itemsize < 8:  # float32's 0.15 was meant as 0.15.
        distinct, places = np.unique(values, return_inverse=True)
        values = distinct.astype(str).astype(np.float64)[places].reshape(values.shape)
    # Astropy would multiply by an inexact 1e-9, which makes 60 s a little more.
    factor = unit_in_ps(old) / unit_in_ps(new)
    return np.asarray(values * float(factor.numerator) / float(factor.denominator))


def _variable_named(attrs: Attributes, key: str) -> str:
    """Return the name in an attribute such as ``DELTA_PLUS``, or '' if it holds no name."""
    value = spellings.scalar(attrs[key])
    is_name = key.endswith("_VAR") or isinstance(spellings.number(value), str)
    return str(value) if is_name and value is not None else ""


def _single_width(attrs: Attributes, side: str) -> Width | None:
    """Return ``DELTA_MINUS`` or ``DELTA_PLUS``, if it is one number or one duration."""
    value = spellings.number(spellings.scalar(attrs[side]))
    is_single = isinstance(value, float | u.Quantity | TimeDelta) and not np.shape(value)
    return _width_in(value, _unit_of_plain_widths(attrs)) if is_single else None


def _is_unit_of_time(unit: Any) -> bool:
    """Tell whether a value is a unit such as ms, and not None, text or another kind of unit."""
    return isinstance(unit, u.UnitBase) and unit.is_equivalent(u.s)


def _width_in(durations: Any, default_unit: Any) -> Width:
    """Return numbers, a ``Quantity`` or a ``TimeDelta`` as widths. Their own unit comes first."""
    mask = getattr(durations, "mask", False)
    if isinstance(durations, TimeDelta):
        durations = np.asarray(durations.sec) * u.s
    values = np.asarray(durations)
    if values.dtype.kind in "iuf" and np.any(mask):
        values = np.where(mask, np.nan, values)
    unit = getattr(durations, "unit", None)
    return Width(values, default_unit if unit is None else unit)


def _size_stored_by_0_3(attrs: Attributes) -> float | None:
    """Return the seconds in each bin of a mean that 0.3 made, if all its bins were as long."""
    sizes = list(attrs.meta.get(BIN_SIZES, ()))
    return sizes[0] if len(sizes) == 1 and isinstance(sizes[0], float) else None
