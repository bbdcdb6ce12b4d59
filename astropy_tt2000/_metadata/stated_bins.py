"""What ``DELTA_MINUS_VAR``, ``DELTA_PLUS_VAR`` and ``BIN_LOCATION`` say about a time's bins.

Reading, joining, resampling, plotting, writing and upgrading all ask this module, so a file has
one meaning. Each side of a bin is stated by the first of these that the time has:

1. ``DELTA_PLUS_VAR``, which names a variable of widths, as in ISTP.
2. ``DELTA_PLUS``, which names such a variable or is the width itself, as in Cluster's files.

The same holds for ``DELTA_MINUS``. A side that is not stated has the width 0.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import astropy.units as u
import numpy as np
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
from .variable_attributes import Attributes

if TYPE_CHECKING:
    from .describing.description import Description

_MAX_WIDTH_S = SAFE_DAYS * DAY_S / 2  # The edges of a bin must fit in int64 nanoseconds.
_SAME_LOCATION = 1e-6  # Places in a bin count as equal if they differ by less than this fraction.


class Width(NamedTuple):
    """How far the bins reach to one side of their timestamps."""

    values: Array
    """One number for all rows, or one for each row. NaN where it is missing."""
    unit: Any
    """A unit of time, or else the ``UNITS`` text that was not understood."""

    def seconds(self, rows: slice | Ints = slice(None)) -> Floats:
        """Return the widths of these rows in seconds. A negative or centuries-long one is NaN."""
        seconds = converted(self.values[rows] if self.values.ndim else self.values, self.unit, u.s)
        return np.where((seconds >= 0) & (seconds < _MAX_WIDTH_S), seconds, np.nan)

    def shortest_s(self) -> float:
        """Return the least width, or NaN if any is missing."""
        has_all = np.isfinite(self.values.max())
        return float(converted(self.values.min(), self.unit, u.s)) if has_all else np.nan

    def longest_s(self) -> float:
        """Return the greatest width that is not missing, or NaN."""
        return float(converted(np.fmax.reduce(self.values, axis=None), self.unit, u.s))


_ZERO, _UNKNOWN = Width(np.array(0.0), u.s), Width(np.array(np.nan), u.s)


class StatedBins:
    """The bin widths that a time's attributes give, and any problems found in them.

    ``before`` and ``after`` are the widths on each side of the timestamps. ``has_widths`` is False
    if neither side has any.

    Parameters
    ----------
    attrs
        The attributes of the time.
    time_unit
        The unit of a plain number in ``DELTA_MINUS`` or ``DELTA_PLUS``.
    find
        Takes a variable's name, and returns its values as a `Width`, or None if it is absent.
    records
        The record number of each row, for messages.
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
        """The attributes, such as ``DELTA_PLUS_VAR``, that name a variable which was not found."""
        self.errors: list[str] = []
        """A message for each width that was found but cannot be used."""
        self.variables: dict[str, Width] = {}
        """The variables that hold the widths."""
        before, after = (self._side(side, find) for side in SIDES)
        self.has_widths = before is not None or after is not None
        self.before, self.after = before or _ZERO, after or _ZERO

    def seconds(self, rows: slice | Ints = slice(None)) -> tuple[Floats, Floats]:
        """Return the seconds that the bins of these rows reach before and after their timestamps.

        Each of the two is an array, or a scalar if all rows have the same width.
        """
        before = self.before.seconds(rows)
        after = before if self.after is self.before else self.after.seconds(rows)
        return before, after

    def has_nonzero_widths(self) -> bool:
        """Tell whether some row has a usable width above 0. If none has, the rows are instants."""
        longest = (side.longest_s() for side in (self.before, self.after))
        return bool(sum(longest) > 0)

    def fault(self, needs_widths: bool) -> str | None:
        """Return text for a warning if the bin attributes cannot be used, or else None.

        Unusable widths are always reported, and so is an invalid ``BIN_LOCATION`` on a time without
        widths. Missing widths are reported only if the caller ``needs_widths``, and the user has
        not set ``BIN_LOCATION`` in their place.
        """
        attrs = self.attrs
        if self.errors:
            return self.errors[0]
        location = spellings.scalar(attrs["BIN_LOCATION"])
        if location is not None and stated_location(attrs) is None and not self.has_widths:
            return f"BIN_LOCATION = {quote(location)}, which is not a number from 0 to 1"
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
        """Where the widths put each timestamp in its bin, from 0 (start) to 1 (end).

        It is None if the rows differ in that, or if no bin is wider than 0.
        """
        return bin_location(*self.seconds())

    @cached_property
    def location(self) -> float:
        """Where each timestamp lies in its bin, from 0 (start) to 1 (end).

        The widths decide if they can. Otherwise it is ``BIN_LOCATION``, or else 0.5.
        """
        found = (self.location_of_widths, stated_location(self.attrs))
        return next((location for location in found if location is not None), 0.5)

    @cached_property
    def has_own_location(self) -> bool:
        """Whether ``BIN_LOCATION`` is valid and was set after reading, as by the user."""
        value = self.attrs["BIN_LOCATION"]
        was_read = any(snapshot.has("BIN_LOCATION", value) for snapshot in snapshots_of(self.attrs))
        return stated_location(self.attrs) is not None and not was_read

    def contradict_own_location(self) -> bool:
        """Tell whether the bin widths contradict a ``BIN_LOCATION`` that the user has set.

        They do if they put a timestamp elsewhere in its bin. The widths then take precedence.
        """
        # Releases 0.1 and 0.2 wrote 0.5 whatever the widths were. They kept no snapshot of what
        # they read, so that 0.5 cannot be told from one that the user set.
        may_be_default = stated_location(self.attrs) == 0.5 and not snapshots_of(self.attrs)
        if not self.has_own_location or may_be_default:
            return False
        before, after = np.broadcast_arrays(*self.seconds())
        error_s = np.abs(before - (before + after) * stated_location(self.attrs))
        tolerance_s = 2 * _SAME_LOCATION * (before + after) + 1e-9  # plus 1 ns for rounding
        return bool(np.any(error_s > tolerance_s))

    def outranked_own_width(self) -> str | None:
        """Return "DELTA_MINUS" or "DELTA_PLUS" if the user set it but it is ignored, or else None.

        A number that the user put in ``DELTA_PLUS`` is ignored if ``DELTA_PLUS_VAR`` names a
        variable of widths, which takes precedence. The same holds for ``DELTA_MINUS``.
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
        """Return the widths on one side of the timestamps, or None if there are none.

        ``side`` is "DELTA_MINUS" or "DELTA_PLUS". A variable named by that attribute or its
        ``_VAR`` form is preferred to a number in the attribute. ``find`` looks the variable up, and
        the outcome is recorded in ``self.variables``, ``self.absent`` and ``self.errors``.
        """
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
            # There is both a variable and a number, as after a vstack of one table with each.
            # The number serves the rows in which the variable is missing.
            return Width(np.where(np.isnan(width.values), number.seconds(), width.seconds()), u.s)
        return number

    def _number(self, side: str) -> Width | None:
        """Return the width given as a number in ``side``, which is "DELTA_MINUS" or "DELTA_PLUS".

        The result is None if that attribute is absent or holds a name. If the number cannot be
        used, the reason is added to ``self.errors``.
        """
        value = spellings.number(spellings.scalar(self.attrs[side]))
        if value is None or isinstance(value, str):
            return None
        if len(self.attrs.meta.get(RESAMPLED_WIDTHS, {}).get(side, ())) > 1:
            self.errors.append(f"the bin width {side} differed between tables that were stacked")
            return _UNKNOWN
        width = _width_in(value, self._time_unit)
        if width.values.ndim:
            self.errors.append(f"the bin width {side} must be one number, but is {quote(value)}")
            return _UNKNOWN
        return self._checked(side, width)

    def _checked(self, label: str, width: Width) -> Width:
        """Check a width's dtype, unit, number of values and range, and return the width to use.

        Each problem is added to ``self.errors``, where ``label`` names the width. A wrong dtype,
        unit or number of values makes the result NaN. Values that are all equal become one number.
        """
        values, unit = width.values.reshape(-1), width.unit
        count = len(self._records)
        if values.dtype.kind not in "iuf":
            cause = "holds no real numbers"
        elif unit is None:
            cause = "has no unit"
        elif not is_unit_of_time(unit):
            cause = f"is in {quote(str(unit))}, which is not a known unit of time"
        elif values.size not in (1, count):
            cause = f"has {values.size:,} values for {count:,} times"
        else:
            return self._in_range(label, Width(values if values.size else np.zeros(1), unit))
        self.errors.append(f"the bin width {label} {cause}")
        return _UNKNOWN

    def _in_range(self, label: str, width: Width) -> Width:
        """Check that no width is negative or centuries long, and return the widths.

        The first bad record of each kind is added to ``self.errors``, where ``label`` names the
        width. NaN and infinity count as missing, not as bad. If all values are equal, the result
        has just one.
        """
        values, limit = width.values, u.s.to(width.unit, _MAX_WIDTH_S)
        low, high = float(values.min()), float(values.max())
        if not 0 <= low <= high < limit:
            for bad, cause in (values < 0, "negative"), (values >= limit, "centuries wide"):
                bad = bad & np.isfinite(values)
                if bad.any() and len(self._records):
                    record = self._records[int(bad.argmax())]
                    self.errors.append(f"the bin width {label} is {cause} in record {record}")
        are_all_equal = low == high or values.size == 1
        return Width(values[0, ...], width.unit) if are_all_equal else width


def bins_of(time: "Description") -> StatedBins:
    """Return the bins of a time column.

    They usually come from its attributes, such as ``DELTA_PLUS_VAR``. There are two other sources:

    - the column ``time_bin_size`` of a ``BinnedTimeSeries``, or of a plain table made from one;
    - ``meta["cdf_bin_sizes"]`` of the time, in an averaged table that release 0.3 saved.
    """
    attrs, table = Attributes(time.stated.meta), time.table.table
    is_binned = isinstance(table, BinnedTimeSeries)
    states_no_bins = not any(stated_sides(attrs)) and attrs["BIN_LOCATION"] is None
    has_binned_columns = time.name == "time_bin_start" and BIN_SIZE in table.colnames
    variables = {name: time.named(name) for name in width_pointers(attrs).values()}
    if has_binned_columns and (is_binned or states_no_bins):
        attrs = Attributes({"DELTA_PLUS_VAR": BIN_SIZE})
        variables = {BIN_SIZE: time.table.columns[BIN_SIZE]}
    elif not any(stated_sides(attrs)) and (size_s := _size_stored_by_0_3(attrs)):
        attrs.meta |= resampled_widths(dict.fromkeys(SIDES, size_s / 2))
    for key, name in width_pointers(attrs).items():
        if (brought := variables[name]) and brought.packed_text:
            attrs[key], variables[brought.unique_name] = brought.unique_name, brought
    time_unit = _unit_of_plain_widths(attrs)

    def find(name: str) -> Width | None:
        if (variable := variables[name]) is None:
            return None
        # ECSV drops the attributes of a constant, so a UNITS such as "spins" may have been lost.
        may_have_lost_units = not hasattr(variable.values, "info") and snapshots_of(attrs)
        unit = None if may_have_lost_units else width_unit(variable.stated, time_unit)
        width = _width_in(variable.values, unit)
        # The user's correction of a file's UNITS outranks the unit that the column was read with.
        is_corrected = "UNITS" in variable.edited and variable.attrs.text("UNITS")
        return width._replace(unit=unit) if is_corrected else width

    return StatedBins(attrs, time_unit, find, range(len(table)))


def resampled_widths(seconds_by_side: dict[str, float]) -> dict[str, Any]:
    """Return metadata that gives a ``Time`` column constant bin widths.

    ``seconds_by_side`` is, for example, ``{"DELTA_MINUS": 2.0, "DELTA_PLUS": 2.0}``. If it is
    empty, so is the result. Otherwise the result has those attributes and two more keys:

    - ``cdf_delta_unit``, which is "s";
    - ``cdf_resampled_widths``, which repeats the widths as ``{"DELTA_PLUS": {2.0: True}, ...}``.
      ``vstack`` keeps only one value of ``DELTA_PLUS``, but merges the keys of these inner dicts.
      Two keys therefore reveal that tables with different widths were stacked.

    As metadata, the widths stay with the time when it is sliced or put in another table. The CDF
    writer turns them into ISTP's width variables.
    """
    if not seconds_by_side:
        return {}
    widths_as_keys = {side: {seconds: True} for side, seconds in seconds_by_side.items()}
    return seconds_by_side | {DELTA_UNIT: "s", RESAMPLED_WIDTHS: widths_as_keys}


def width_pointers(attrs: Attributes) -> dict[str, str]:
    """Return a time's attributes that name variables of bin widths: ``{"DELTA_PLUS_VAR": "dt"}``.

    ``DELTA_MINUS`` and ``DELTA_PLUS`` are included if they hold a name and not a number.
    """
    keys = (key for side in SIDES for key in (f"{side}_VAR", side))
    return {key: name for key in keys if (name := _variable_named(attrs, key))}


def stated_sides(attrs: Attributes) -> list[str | float]:
    """Return a time's bin widths as ``[before, after]``, in a form that is easy to compare.

    Only the attributes are used. Each of the two is:

    - a variable's name, if ``DELTA_MINUS_VAR`` (or ``DELTA_PLUS_VAR``) gives one;
    - or else the number in ``DELTA_MINUS`` (or ``DELTA_PLUS``), in seconds if its unit is known;
    - or else any other value of that attribute, as text;
    - or else 0.0.
    """
    sides: list[str | float] = []
    for side in SIDES:
        if name := _variable_named(attrs, f"{side}_VAR"):
            sides.append(name)
        elif width := _single_width(attrs, side):
            number, unit = width
            seconds = converted(number, unit, u.s) if is_unit_of_time(unit) else number
            sides.append(float(f"{seconds:.12g}"))  # 12 digits hide the conversion's rounding.
        else:
            value = spellings.scalar(attrs[side])
            sides.append(0.0 if value is None else str(value))
    return sides


def may_be_off_centre(attrs: Attributes) -> bool:
    """Tell from a time's attributes alone whether its timestamps may be off their bins' centres.

    They may be if ``BIN_LOCATION`` is a number other than 0.5, if `read_time` marked them so, or if
    the widths before and after the timestamps are given differently.
    """
    before, after = stated_sides(attrs)
    location = stated_location(attrs)
    if location not in (None, 0.5) or "unknown" in attrs.meta.get(BIN_SIZES, ()):
        return True
    # A BIN_LOCATION of 0.5 may be only a default, so trust it only if both sides have a width.
    is_declared_centred = location == 0.5 and before and after
    return before != after and not is_declared_centred


def stated_location(attrs: Attributes) -> float | None:
    """Return ``BIN_LOCATION``, if it is a number from 0 to 1."""
    location = spellings.number(spellings.scalar(attrs["BIN_LOCATION"]))
    return location if isinstance(location, float) and 0 <= location <= 1 else None


def bin_location(before: Array, after: Array) -> float | None:
    """Return where the timestamps lie in their bins, from 0 (start) to 1 (end).

    ``before`` and ``after`` are how far each bin reaches on either side of its timestamp. Bins of
    zero or NaN width are ignored. The result is None if the other bins disagree, or there are none.
    """
    before, after = np.broadcast_arrays(np.atleast_1d(before), after)
    known = before + after > 0
    locations = before[known] / (before + after)[known]
    if not locations.size or np.ptp(locations) >= _SAME_LOCATION:
        return None
    return 0.5 if abs(locations[0] - 0.5) < _SAME_LOCATION else float(locations[0])


def width_unit(width_attrs: Attributes, time_unit: Any) -> Any:
    """Return the unit of a variable of bin widths, whose attributes are ``width_attrs``.

    It is the first of these that there is:

    1. ``UNITS``, which is returned as text if it is not a unit of time;
    2. ``SI_CONVERSION``, such as "1e-3>s" for milliseconds;
    3. ``time_unit``, the unit of the time variable itself.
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
    """Convert the numbers in a time's ``DELTA_MINUS`` and ``DELTA_PLUS`` to ``unit``.

    Return the new numbers by attribute name, without changing ``attrs``. An attribute is left out
    if it holds no single width, or is already a plain number in ``unit``. Its value is None if its
    present unit is unknown.
    """
    changed: dict[str, float | None] = {}
    for side in SIDES:
        if (width := _single_width(attrs, side)) is None:
            continue
        if width.unit != unit or plain_width(attrs[side]) is None:
            is_known = is_unit_of_time(width.unit)
            changed[side] = float(converted(width.values, width.unit, unit)) if is_known else None
    return changed


def plain_width(value: Any) -> float | None:
    """Return the plain number in ``DELTA_MINUS`` or ``DELTA_PLUS``, if it has one."""
    number = spellings.number(spellings.scalar(value))
    return number if isinstance(number, float) else None


def converted(durations: Array | float, old: u.UnitBase, new: u.UnitBase) -> Floats:
    """Convert durations from the unit ``old`` to the unit ``new``, as float64."""
    values = np.asarray(durations)
    if values.dtype.kind == "f" and values.itemsize < 8:  # float32's 0.15 was meant as 0.15.
        distinct, indices = np.unique(values, return_inverse=True)
        values = distinct.astype(str).astype(np.float64)[indices].reshape(values.shape)
    # Astropy would multiply by an inexact 1e-9, which makes 60 s a little more.
    factor = unit_in_ps(old) / unit_in_ps(new)
    return np.asarray(values * float(factor.numerator) / float(factor.denominator))


def _variable_named(attrs: Attributes, key: str) -> str:
    """Return the variable name in the attribute ``key``, such as "DELTA_PLUS", or else ''.

    A ``_VAR`` attribute always holds a name. Any other does only if it is text and not a number.
    """
    value = spellings.scalar(attrs[key])
    is_name = key.endswith("_VAR") or isinstance(spellings.number(value), str)
    return str(value) if is_name and value is not None else ""


def _single_width(attrs: Attributes, side: str) -> Width | None:
    """Return the width in the attribute ``side``, which is "DELTA_MINUS" or "DELTA_PLUS".

    The result is None unless that holds a single number, ``Quantity`` or ``TimeDelta``.
    """
    value = spellings.number(spellings.scalar(attrs[side]))
    is_single = isinstance(value, float | u.Quantity | TimeDelta) and not np.shape(value)
    return _width_in(value, _unit_of_plain_widths(attrs)) if is_single else None


def why_outranked(side: str) -> str:
    """Return the end of the warning about a side that `StatedBins.outranked_own_width` gave."""
    return (
        f"is ignored, since {side}_VAR names a variable of bin widths, which takes priority. To "
        f"use your width, set {side}_VAR to None in the time's info.meta."
    )


def is_unit_of_time(unit: Any) -> bool:
    """Tell whether a value is a unit such as ms, and not None, text or another kind of unit."""
    return isinstance(unit, u.UnitBase) and unit.is_equivalent(u.s)


def _width_in(durations: Any, default_unit: Any) -> Width:
    """Wrap numbers, a ``Quantity`` or a ``TimeDelta`` as a `Width`, with NaN for masked values.

    ``default_unit`` is used only if ``durations`` have no unit of their own.
    """
    mask = getattr(durations, "mask", False)
    if isinstance(durations, TimeDelta):
        durations = np.asarray(durations.sec) * u.s
    values = np.asarray(durations)
    if values.dtype.kind in "iuf" and np.any(mask):
        values = np.where(mask, np.nan, values)
    unit = getattr(durations, "unit", None)
    return Width(values, default_unit if unit is None else unit)


def _size_stored_by_0_3(attrs: Attributes) -> float | None:
    """Return the bin size in seconds that release 0.3 stored with the time of an averaged table.

    The result is None if it stored none, or if the bins differed in size.
    """
    sizes = list(attrs.meta.get(BIN_SIZES, ()))
    return sizes[0] if len(sizes) == 1 and isinstance(sizes[0], float) else None
