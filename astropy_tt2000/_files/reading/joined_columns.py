"""Joining one variable across files: its values in one unit, and attributes true of all rows."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import quote, warn_of_data
from ..._metadata.dependence import DEPENDS_ON, LIMITS, SIDES, WIDTHS
from ..._metadata.meta_keys import OWN_TYPE, ROLE, TIME_ATTRIBUTES
from ..._metadata.stated_bins import stated_sides
from ..._metadata.table_columns import flat_rows
from ..._metadata.table_variables import units_text
from ..._metadata.variable_attributes import Attributes, matches, standard_name
from ..._time.fast_paths import J2000_JD
from ..._time.hook import make_time
from ..istp.fill_values import with_nan
from ..istp.instants import instant_keys
from .joined_rows import (
    KeptRows,
    check_shapes,
    concatenate_masks,
    concatenate_rows,
    concatenate_times,
)
from .one_file import VariableData, fits_in_float64

# If files differ in one of these attributes, no value of it is true of all the joined rows.
_MUST_AGREE = f"LOGICAL_SOURCE|COORDINATE_SYSTEM|BIN_LOCATION|{DEPENDS_ON['cadence']}"


NamedColumns = list[tuple[str, Any]]
"""The name of each file that has the variable, and its `VariableData` or ``Time`` there."""
ColumnOrLengthPerFile = list[Any]
"""For each file with rows: the variable's data, or the file's number of rows if it lacks them."""


class FileAttributes(NamedTuple):
    """A file's name, with its global attributes or those of one of its variables."""

    file: str
    attrs: Attributes


def joiner_for(
    what: str, columns: NamedColumns, per_file: ColumnOrLengthPerFile
) -> "ColumnJoiner | TimeJoiner":
    """Return a `TimeJoiner` for a time variable, and a `ColumnJoiner` for any other.

    - ``what`` is the variable's name for messages.
    - ``columns`` has (file name, data) for each file that has the variable.
    - ``per_file`` has an entry for each file with rows: the data, or the file's number of rows if
      it lacks the variable.

    It is a `ValueError` if the files differ in the shape of the variable's records, or in whether
    it holds times, text or numbers.
    """
    first_file, first_column = columns[0]
    arrays = [(file, data if isinstance(data, Time) else data.values) for file, data in columns]
    shapes = [(file, array.shape[1:]) for file, array in arrays]
    check_shapes(what, shapes, ", or use variables= to leave it out")
    first_kind = _kind_of_values(first_column)
    for file, column in columns:
        kind = _kind_of_values(column)
        if kind != first_kind:
            raise ValueError(
                f"{what} is {first_kind} in {first_file}, but {kind} in {file}: "
                "read these files separately"
            )
    joiner = TimeJoiner if isinstance(first_column, Time) else ColumnJoiner
    return joiner(what, columns, per_file)


class ColumnJoiner:
    """Joins one variable of numbers or text across files.

    Making one converts the values to the unit of the first file, chooses a dtype for all, and
    merges the attributes. The rows of a file that lacks the variable are masked. `joiner_for`
    describes the arguments.
    """

    def __init__(self, what: str, columns: NamedColumns, per_file: ColumnOrLengthPerFile) -> None:
        first_file, first_column = columns[0]
        self._description, row_shape = first_column.description, first_column.values.shape[1:]
        old_dtype = first_column.values.dtype
        self._unit, self._attrs = _unit_and_attributes(what, columns)
        for _, column in columns:
            if self._unit not in (None, column.unit):
                column.values = column.unit.to(self._unit, column.values, u.temperature())
        self._dtype = np.result_type(*(column.values.dtype for _, column in columns))
        for file, column in columns:
            if self._dtype.kind == "f" and not fits_in_float64(column.values, column.mask):
                float_files = (name for name, data in columns if data.values.dtype.kind == "f")
                float_file = next(float_files, first_file)
                raise ValueError(
                    f"{what} has floats in {float_file}, but integers in {file}. The integers are "
                    "too large to convert to float64 exactly: read these files separately"
                )
        if self._dtype != old_dtype:
            self._attrs.meta.pop(OWN_TYPE, None)
        fills = (column.fill for _, column in columns if column.values.dtype == self._dtype)
        self._fill = next((fill for fill in fills if fill is not None), None)

        self._values, self._masks = [], []
        for entry in per_file:
            if isinstance(entry, int):  # The file lacks the variable, so its rows are all masked.
                values = np.zeros((), self._dtype)
                shape = (entry, *row_shape)
                mask = True
            else:
                values = entry.values
                shape = values.shape
                mask = False if entry.mask is None else entry.mask
            self._values.append(np.broadcast_to(values, shape))
            self._masks.append(np.broadcast_to(mask, shape))

    def row_bytes(self, file: int, rows: Ints) -> Array:
        """Return rows of the file with this number as bytes, which are equal where the values are.

        Two NaNs count as equal, and so do two masked values.
        """
        values = self._values[file][rows].astype(self._dtype, copy=False)
        mask = self._masks[file][rows]
        values[mask] = np.zeros((), self._dtype)
        if self._dtype.kind in "fc":
            values[values != values] = np.nan  # NaN has many patterns of bits, and zero has two.
            values[values == 0] = 0
        return np.hstack([_as_bytes(values), _as_bytes(mask)])

    def joined(self, kept_rows: KeptRows) -> VariableData:
        """Return the kept rows of all files. It frees their arrays, so call it only once."""
        values = concatenate_rows(self._values, kept_rows, self._dtype)
        mask = concatenate_masks(self._masks, kept_rows)
        properties = self._unit, self._description, self._attrs.meta, self._fill
        return VariableData(with_nan(values, mask), mask, *properties)


class TimeJoiner:
    """Joins one time variable across files. The rows of a file that lacks it are masked."""

    def __init__(self, what: str, columns: NamedColumns, per_file: ColumnOrLengthPerFile) -> None:
        first_column = columns[0][1]
        self._description = first_column.info.description
        file_attrs = [FileAttributes(file, Attributes.of(time)) for file, time in columns]
        self._attrs = merge_time_attributes(what, file_attrs)
        self._times = [
            _masked_times((entry, *first_column.shape[1:])) if isinstance(entry, int) else entry
            for entry in per_file
        ]

    def row_bytes(self, file: int, rows: Ints) -> Array:
        """Return rows of the file with this number as bytes, which are equal where times are."""
        return _as_bytes(instant_keys(self._times[file][rows]))

    def joined(self, kept_rows: KeptRows) -> Time:
        """Return the kept rows of all files. It frees their times, so call it only once."""
        time = concatenate_times(self._times, kept_rows)
        time.info.meta, time.info.description = self._attrs.meta, self._description
        return time


def _as_bytes(values: Array) -> Array:
    """Return a row of uint8 for each row of an array."""
    return flat_rows(np.ascontiguousarray(values)).view(np.uint8)


def _kind_of_values(column: VariableData | Time) -> str:
    """Return 'a time', 'text' or 'numbers', for comparing files and for messages."""
    if isinstance(column, Time):
        return "a time"
    return "text" if column.values.dtype.kind == "U" else "numbers"


def _masked_times(shape: tuple[int, ...]) -> Time:
    """Return a ``Time`` of this shape in which every element is masked."""
    return make_time(np.full(shape, J2000_JD), np.zeros(shape), np.ones(shape, bool), "utc", "isot")


def _unit_and_attributes(what: str, columns: NamedColumns) -> tuple[Any, Attributes]:
    """Return the unit for a joined variable, or None, and its merged attributes.

    ``columns`` has (file name, data) for each file, and ``what`` is the variable's name for
    messages. Each file's unit is compared with the first file's:

    - If both are Astropy units, the first is used, and limits such as ``VALIDMIN`` are converted to
      it. It is a `ValueError` if the units cannot be converted.
    - If either is missing or not recognised, the result has no unit. If the ``UNITS`` texts differ
      too, and the values are numbers, there is a warning and the attributes that depend on the unit
      are dropped.
    """
    file_attrs = [FileAttributes(file, Attributes(column.meta)) for file, column in columns]
    first_file, first_column = columns[0]
    unit, first_text = first_column.unit, units_text(file_attrs[0].attrs, first_column.unit)
    for (file, column), other in zip(columns[1:], file_attrs[1:], strict=True):
        text = units_text(other.attrs, column.unit)
        where = f"{what} is in {quote(first_text)} in {first_file}, and in {quote(text)} in {file}"
        if column.unit is not None and first_column.unit is not None:
            if not column.unit.is_equivalent(first_column.unit, u.temperature()):
                raise ValueError(
                    f"{where}. These units cannot be converted to each other: "
                    "read the files separately"
                )
            if column.unit != first_column.unit:
                _convert_limits(other.attrs, column.unit, first_column.unit)
        elif text == first_text or _kind_of_values(first_column) == "text":
            unit = None
        else:
            warn_of_data(
                f"{where}. At least one of these units is missing or not recognised, so the "
                "numbers are joined without conversion, in a column with no unit."
            )
            attrs = merge_attributes(what, file_attrs)
            attrs.drop(DEPENDS_ON["unit"])
            return None, attrs
    return unit, merge_attributes(what, file_attrs)


def _convert_limits(attrs: Attributes, old: Any, new: Any) -> None:
    """Convert limits such as ``VALIDMIN`` to the unit ``new``, in place.

    The other attributes that depend on the unit, such as ``UNITS`` itself, are dropped.
    """
    limits = {key: value for key, value in attrs.meta.items() if matches(LIMITS, key)}
    attrs.drop(DEPENDS_ON["unit"])
    for key, limit in limits.items():
        if np.asarray(limit).dtype.kind in "iuf":
            attrs.meta[key] = old.to(new, limit, u.temperature())


def merge_attributes(what: str, file_attrs: Sequence[FileAttributes]) -> Attributes:
    """Merge the attributes of several files, which are given in order of time.

    - Limits such as ``VALIDMIN`` and ``VALIDMAX`` widen to cover all files.
    - ``Logical_source``, ``COORDINATE_SYSTEM`` and ``BIN_LOCATION`` are dropped with a warning if
      the files differ in them. ``Time_resolution`` is then dropped without one.
    - Any other attribute, and ``cdf_role``, has its value from the earliest file that has it.

    ``what`` is what the warning calls the owner of the attributes.
    """
    merged = Attributes(file_attrs[0].attrs.meta)
    known = set(map(standard_name, merged.meta))
    for _, attrs in file_attrs[1:]:
        if ROLE in attrs.meta:
            merged.meta.setdefault(ROLE, attrs.meta[ROLE])
        for key, value in attrs.as_dict().items():
            if standard_name(key) not in known:
                known.add(standard_name(key))
                merged.meta[key] = value
                if types := attrs.meta.get(TIME_ATTRIBUTES, {}).get(key):
                    earlier_types = merged.meta.get(TIME_ATTRIBUTES, {})
                    merged.meta[TIME_ATTRIBUTES] = earlier_types | {key: types}
    for key in merged.meta:
        if matches(LIMITS, key):
            merged.meta[key] = _widest_limit(standard_name(key), file_attrs)
    for key in [key for key in merged.meta if matches(_MUST_AGREE, key)]:
        if conflict := _conflict(standard_name(key), file_attrs):
            merged.drop(standard_name(key))
            if not matches(DEPENDS_ON["cadence"], key):
                warn_of_data(
                    f"The {key.strip()} of {what} is {conflict}. The files are joined without "
                    f"converting any data, and the result has no {key.strip()} attribute. If the "
                    "difference matters, read the files separately."
                )
    return merged


def merge_time_attributes(what: str, file_attrs: Sequence[FileAttributes]) -> Attributes:
    """Merge the attributes of a time variable, as `merge_attributes` does, with two more rules.

    - Attributes that depend on how the time is stored, such as ``UNITS`` and ``FILLVAL``, come from
      the first file alone, since the files may differ in time type.
    - If the files give different bin widths, those attributes are dropped with a warning.
    """
    disagreeing = _files_with_other_widths(file_attrs)
    for other in file_attrs[1:]:
        other.attrs.drop(DEPENDS_ON["time storage"], DEPENDS_ON["time unit"], "RESOLUTION")
    merged = merge_attributes(what, file_attrs)
    if disagreeing:
        merged.drop(*SIDES, *WIDTHS)
        warn_of_data(
            f"{' and '.join(disagreeing)} state their bin widths differently (DELTA_MINUS, "
            "DELTA_PLUS, DELTA_MINUS_VAR or DELTA_PLUS_VAR), so the joined table has no bin "
            "widths. If every file states widths, BinnedTimeSeries.read keeps each file's bins."
        )
    return merged


def _widest_limit(name: str, file_attrs: Sequence[FileAttributes]) -> Any:
    """Return the value of the limit attribute ``name`` that covers all files.

    That is the least value of a ``VALIDMIN`` or the like, and the greatest of a ``VALIDMAX``. If
    the files' values cannot be compared, the first is returned.
    """
    limits = [attrs[name] for _, attrs in file_attrs if attrs[name] is not None]
    is_low = name.endswith("MIN")
    if all(isinstance(limit, str) for limit in limits):  # The limits of a time are ISO text.
        return min(limits) if is_low else max(limits)
    with suppress(TypeError, ValueError):  # They are of different kinds or lengths.
        return reduce(np.fmin if is_low else np.fmax, limits)
    return limits[0]


def _conflict(name: str, file_attrs: Sequence[FileAttributes]) -> str | None:
    """Describe how files differ in the attribute ``name``, or return None if they agree.

    The text is for a warning: "'GSE' in a.cdf, and 'GSM' in b.cdf". Letter case and anything after
    a ">" are ignored. So is a file in which the attribute is absent or blank.
    """
    descriptions: dict[str, str] = {}
    for file, attrs in file_attrs:
        short_form = "" if attrs[name] is None else _short_form(attrs[name])
        if short_form:
            descriptions.setdefault(short_form, f"{quote(attrs[name])} in {file}")
    return ", and ".join([*descriptions.values()][:2]) if len(descriptions) > 1 else None


def _short_form(value: Any) -> str:
    """Return an ISTP value's abbreviation in upper case: 'GSE' for 'gse>Geocentric Solar ...'."""
    return str(spellings.number(value)).partition(">")[0].strip().upper()


def _files_with_other_widths(file_attrs: Sequence[FileAttributes]) -> list[str]:
    """Return the names of two files whose times give different bin widths, or [] if all agree.

    ``DELTA_MINUS``, ``DELTA_PLUS`` and their ``_VAR`` forms are compared. A file with no widths
    agrees with one that has them in variables, since those columns are simply masked in its rows.
    """
    files: dict[tuple[str | float, ...], str] = {}
    for file, attrs in file_attrs:
        files.setdefault(tuple(stated_sides(attrs)), file)
    has_plain_width = any(isinstance(side, float) and side for sides in files for side in sides)
    if not has_plain_width:
        files.pop((0.0, 0.0), None)  # the files with no widths
    return list(files.values())[:2] if len(files) > 1 else []
