"""One variable of several files: its values in one unit, and the attributes true of them all."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import quote, warn
from ..._metadata.dependence import DEPENDS_ON, LIMITS, SIDES, WIDTHS
from ..._metadata.meta_keys import OWN_TYPE, TIME_ATTRIBUTES
from ..._metadata.stated_bins import stated_sides
from ..._metadata.table_variables import units_text
from ..._metadata.variable_attributes import Attributes, matches, standard_name
from ..._time.fast_paths import J2000_JD
from ..._time.hook import make_time
from ..istp.instants import instant_keys
from .joined_rows import (
    Keeps,
    check_shapes,
    end_to_end,
    masks_end_to_end,
    times_end_to_end,
)
from .one_file import VariableData, fit_floats, with_nan

# If files differ in one of these, the value of any one would be false of the others' rows.
_OF_ALL_ROWS = f"LOGICAL_SOURCE|COORDINATE_SYSTEM|BIN_LOCATION|{DEPENDS_ON['cadence']}"


Found = list[tuple[str, Any]]
"""The name of each file that has the variable, and its rows there."""
Slots = list[Any]
"""For each file with rows: the variable, or the number of rows if the file lacks it."""


class Stated(NamedTuple):
    """What one file says of itself, or of a variable."""

    file: str
    attrs: Attributes


def merged(what: str, statements: Sequence[Stated]) -> Attributes:
    """Return each attribute as the earliest file has it, and limits that take in all files."""
    whole = Attributes(statements[0].attrs.meta)
    known = set(map(standard_name, whole.meta))
    for _, attrs in statements[1:]:
        for key, value in attrs.as_dict().items():
            if standard_name(key) not in known:
                known.add(standard_name(key))
                whole.meta[key] = value
                if types := attrs.meta.get(TIME_ATTRIBUTES, {}).get(key):
                    whole.meta[TIME_ATTRIBUTES] = whole.meta.get(TIME_ATTRIBUTES, {}) | {key: types}
    for key in whole.meta:
        if matches(LIMITS, key):
            whole.meta[key] = _widest(standard_name(key), statements)
    for key in [key for key in whole.meta if matches(_OF_ALL_ROWS, key)]:
        if conflict := _conflict(standard_name(key), statements):
            whole.drop(standard_name(key))
            if not matches(DEPENDS_ON["cadence"], key):
                warn(
                    f"The {key.strip()} of {what} is {conflict}. "
                    "The rows are joined as they stand, with none."
                )
    return whole


def merged_for_time(what: str, statements: Sequence[Stated]) -> Attributes:
    """As `merged`, for a time. Files may differ in its type, and in how they state its bins."""
    disagreeing = _files_with_other_widths(statements)
    for stated in statements[1:]:
        stated.attrs.drop(DEPENDS_ON["time storage"], DEPENDS_ON["time unit"], "RESOLUTION")
    whole = merged(what, statements)
    if disagreeing:
        whole.drop(*SIDES, *WIDTHS)
        warn(
            f"{' and '.join(disagreeing)} state their bin widths differently (DELTA_MINUS, "
            "DELTA_PLUS or their _VAR), so the table has none. BinnedTimeSeries.read keeps each "
            "file's bins."
        )
    return whole


def _files_with_other_widths(statements: Sequence[Stated]) -> list[str]:
    """Return two files whose bin widths no single set of attributes can state, if there are any.

    A file with no widths can join one with variables of widths, which are masked in its rows.
    """
    files: dict[tuple[str | float, ...], str] = {}
    for file, attrs in statements:
        files.setdefault(tuple(stated_sides(attrs)), file)
    if not any(isinstance(side, float) and side for sides in files for side in sides):
        files.pop((0.0, 0.0), None)
    return list(files.values())[:2] if len(files) > 1 else []


def _widest(name: str, statements: Sequence[Stated]) -> Any:
    limits = [attrs[name] for _, attrs in statements if attrs[name] is not None]
    is_low = name.endswith("MIN")
    if all(isinstance(limit, str) for limit in limits):  # The limits of a time are ISO text.
        return min(limits) if is_low else max(limits)
    with suppress(TypeError, ValueError):  # They are of different kinds or lengths.
        return reduce(np.fmin if is_low else np.fmax, limits)
    return limits[0]


def _conflict(name: str, statements: Sequence[Stated]) -> str | None:
    """Name the first two files that differ in an attribute, and their values."""
    found: dict[str, str] = {}
    for file, attrs in statements:
        if attrs[name] is not None and (label := _label(attrs[name])):
            found.setdefault(label, f"{quote(attrs[name])} in {file}")
    return ", and ".join([*found.values()][:2]) if len(found) > 1 else None


def _label(value: Any) -> str:
    """'gse>Geocentric Solar Ecliptic' is 'GSE'."""
    return str(spellings.number(value)).partition(">")[0].strip().upper()


def stack_of(what: str, found: Found, slots: Slots) -> "Stack | TimeStack":
    """Return a variable's pieces, ready to be joined, if they can be."""
    first, model = found[0]
    arrays = [(file, piece if isinstance(piece, Time) else piece.values) for file, piece in found]
    check_shapes(what, [(file, array.shape[1:]) for file, array in arrays])
    for file, piece in found:
        if _sort_of(piece) != _sort_of(model):
            raise ValueError(f"{what} is {_sort_of(model)} in {first}, {_sort_of(piece)} in {file}")
    return (TimeStack if isinstance(model, Time) else Stack)(what, found, slots)


class Stack:
    """Numbers or text, masked in the rows of a file that lacks them."""

    def __init__(self, what: str, found: Found, slots: Slots) -> None:
        first, model = found[0]
        self._description, row_shape = model.description, model.values.shape[1:]
        old_dtype = model.values.dtype
        self._unit, self._attrs = _unit_and_attributes(what, found)
        for _, piece in found:
            if self._unit not in (None, piece.unit):
                piece.values = piece.unit.to(self._unit, piece.values, u.temperature())
        self._dtype = np.result_type(*(piece.values.dtype for _, piece in found))
        for file, piece in found:
            if self._dtype.kind == "f" and not fit_floats(piece.values, piece.mask):
                floats = next((name for name, p in found if p.values.dtype.kind == "f"), first)
                raise ValueError(f"{what} is floats in {floats}, and too large for them in {file}")
        if self._dtype != old_dtype:
            self._attrs.meta.pop(OWN_TYPE, None)
        fills = (p.fill for _, p in found if p.fill is not None and p.values.dtype == self._dtype)
        self._fill = next(fills, None)

        self._values, self._masks = [], []
        for slot in slots:
            is_absent = isinstance(slot, int)
            shape = (slot, *row_shape) if is_absent else slot.values.shape
            values = np.zeros((), self._dtype) if is_absent else slot.values
            mask = True if is_absent else False if slot.mask is None else slot.mask
            self._values.append(np.broadcast_to(values, shape))
            self._masks.append(np.broadcast_to(mask, shape))

    def are_equal(self, one: int, ours: Ints, other: int, theirs: Ints) -> Array:
        """Compare rows of one file with as many of another."""
        x, y = self._values[one][ours], self._values[other][theirs]
        absent = self._masks[one][ours]
        same = absent | (x == y) | ((x != x) & (y != y))
        return same & (absent == self._masks[other][theirs])

    def joined(self, keeps: Keeps) -> VariableData:
        """Return all the rows. This uses the stack up."""
        values = end_to_end(self._values, keeps, self._dtype)
        mask = masks_end_to_end(self._masks, keeps)
        about = self._unit, self._description, self._attrs.meta, self._fill
        return VariableData(with_nan(values, mask), mask, *about)


class TimeStack:
    """Times, masked in the rows of a file that lacks them."""

    def __init__(self, what: str, found: Found, slots: Slots) -> None:
        model = found[0][1]
        self._description = model.info.description
        self._attrs = merged_for_time(what, [Stated(f, Attributes.of(time)) for f, time in found])
        self._times = [
            _no_times((slot, *model.shape[1:])) if isinstance(slot, int) else slot for slot in slots
        ]

    def are_equal(self, one: int, ours: Ints, other: int, theirs: Ints) -> Array:
        """Compare rows of one file with as many of another."""
        return instant_keys(self._times[one][ours]) == instant_keys(self._times[other][theirs])

    def joined(self, keeps: Keeps) -> Time:
        """Return all the rows. This uses the stack up."""
        time = times_end_to_end(self._times, keeps)
        time.info.meta, time.info.description = self._attrs.meta, self._description
        return time


def _unit_and_attributes(what: str, found: Found) -> tuple[Any, Attributes]:
    """Return the unit of the first file if all can be given in it, and the attributes that hold."""
    statements = [Stated(file, Attributes(piece.meta)) for file, piece in found]
    first, model = found[0]
    unit, first_text = model.unit, units_text(statements[0].attrs, model.unit)
    for (file, piece), stated in zip(found[1:], statements[1:], strict=True):
        text = units_text(stated.attrs, piece.unit)
        where = f"{what} is in {quote(first_text)} in {first}, and in {quote(text)} in {file}"
        if piece.unit is not None and model.unit is not None:
            if not piece.unit.is_equivalent(model.unit, u.temperature()):
                raise ValueError(f"{where}: read these files apart")
            if piece.unit != model.unit:
                _convert_limits(stated.attrs, piece.unit, model.unit)
        elif text == first_text or _sort_of(model) == "text":
            unit = None
        else:
            warn(f"{where}. The numbers are joined as they stand, with no unit.")
            attrs = merged(what, statements)
            attrs.drop(DEPENDS_ON["unit"])
            return None, attrs
    return unit, merged(what, statements)


def _convert_limits(attrs: Attributes, old: Any, new: Any) -> None:
    """Give a file's limits in another unit, and drop all else that was in its own."""
    limits = {key: value for key, value in attrs.meta.items() if matches(LIMITS, key)}
    attrs.drop(DEPENDS_ON["unit"])
    for key, limit in limits.items():
        if np.asarray(limit).dtype.kind in "iuf":
            attrs.meta[key] = old.to(new, limit, u.temperature())


def _sort_of(piece: VariableData | Time) -> str:
    if isinstance(piece, Time):
        return "a time"
    return "text" if piece.values.dtype.kind == "U" else "numbers"


def _no_times(shape: tuple[int, ...]) -> Time:
    return make_time(np.full(shape, J2000_JD), np.zeros(shape), np.ones(shape, bool), "utc", "isot")
