"""Reading a variable with a mask for its fill values, however ``FILLVAL`` was written."""

from functools import lru_cache, reduce
from typing import Any

import numpy as np

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array
from ..._core.leap_seconds.table import LeapSecondTable, leap_second_table
from ..._core.times.cdf_types import TT2000, CdfType
from ..._core.times.daytime import DAY_PS
from ..._core.times.gregorian import LAST_DAY
from ..._metadata.new_fill import ISTP_FILL
from ..._routines.text_and_fields import parse
from ..container.cdf_file import Variable
from ..container.stored_values import Rows

_USUAL_FLOAT_FILLS = {
    own: {own(to(fill)) for fill in (ISTP_FILL, -ISTP_FILL, -1e30) for to in (np.float32, own)}
    for own in (np.float32, np.float64)
}
"""By type of float. -1e30 is the pad of NASA's library, and a REAL8 may hold a REAL4's fill."""
_WIDE_INTEGER_PADS = {"CDF_INT4": -(2**31) + 1, "CDF_UINT4": 2**32 - 2, "CDF_INT8": -(2**63) + 1}
"""That library's default pads. Those of 1 and 2 bytes may well be real flags or counts."""
_REAL4_MAX = float(np.finfo(np.float32).max)

Extremes = tuple[Any, Any]
"""The least and the greatest stored number, fill included. NaN where that is not known."""


def read_masked(variable: Variable, rows: Rows, pad: Any = None) -> tuple[Array, Array | None]:
    """Return these records of a variable, and their mask, or None if nothing is masked.

    These are masked:

    - records that were never written;
    - values equal to ``FILLVAL``, or to ``pad`` if that is given;
    - in floats, 1e31, -1e31 and -1e30, whatever ``FILLVAL`` says;
    - in integers of 4 and 8 bytes, the default pad, unless the variable's limits include it.
    """
    return read_with_extremes(variable, rows, pad)[:2]


def read_with_extremes(
    variable: Variable, rows: Rows, pad: Any = None
) -> tuple[Array, Array | None, Extremes]:
    """Return what `read_masked` does, and the extremes, which spare the caller a search."""
    values, unwritten = variable.read(rows)
    masks = [] if unwritten is None else [unwritten.reshape(-1, *[1] * len(variable.shape))]
    are_numbers = values.size and values.dtype.kind in "iuf"
    least = values.min() if are_numbers else np.nan
    most = values.max() if are_numbers and variable.kind is not TT2000 else np.nan

    def may_hold(marker: Any) -> bool:
        """Most fill lies beyond all real values, so the extremes rule it out."""
        is_beyond = type(marker) is type(least) and (marker < least or marker > most)
        return marker is not None and not is_beyond

    fill = variable.attr("FILLVAL")
    if may_hold(fill):
        masks.append(_is_fill(values, fill, variable.kind))
    is_double = values.dtype.type is np.float64 and not variable.kind
    if is_double and may_hold(rounded := _through_real4(fill)):
        masks.append(np.isin(values, rounded))
    if may_hold(pad):
        masks.append(values == pad)
    default_pad = _WIDE_INTEGER_PADS.get(variable.cdf_type)
    if default_pad and least <= default_pad <= most and not _limits_include(variable, default_pad):
        masks.append(values == default_pad)
    # FILLVAL is often mistyped, and no instrument measures exactly these.
    if values.dtype.kind == "f" and not (least > -1e30 and most < 1e30):
        usual = _USUAL_FLOAT_FILLS[values.dtype.type]
        is_done = type(fill) is values.dtype.type
        masks += [values == n for n in usual if may_hold(n) and not (is_done and n == fill)]
    return values, _union_of_masks(masks, values.shape), (least, most)


def read_times(variable: Variable, rows: Rows) -> tuple[Array, Array | None]:
    """Return records of a time variable and their mask, as `read_masked` does.

    Blank text and the variable's pad value are masked too, since they are not times. A pad of 0 is
    not masked in a variable of plain numbers (one without a CDF time type), where 0 is a real time.
    """
    if variable.is_text:
        text, mask = read_masked(variable, rows)
        return text, _union_of_masks(
            [np.char.strip(text) == "", np.asarray(mask, bool)], text.shape
        )
    pad = None if variable.pad is None else np.ravel(variable.pad)[0]
    pad_is_missing_time = variable.kind or pad != 0
    return read_masked(variable, rows, pad if pad_is_missing_time else None)


def with_nan(values: Array, mask: Array | None) -> Array:
    """Set masked floats to NaN in place, and return ``values``. Other dtypes are left unchanged.

    SciPy and much of NumPy ignore masks, and would otherwise compute with the fill values.
    """
    if mask is not None and values.dtype.kind == "f":
        np.putmask(values, mask, np.nan)
    return values


def _through_real4(fill: Any) -> Any:
    """Return what a ``FILLVAL`` is in doubles that were once REAL4, or None if it is no number.

    That is -999.9000244140625 for -999.9. A number with more digits than REAL4 holds is returned as
    it is, since real data may well be what it rounds to: 1e8 for 99999999, or 0 for 1e-99.
    """
    if np.ndim(fill):
        return [number for number in map(_through_real4, np.unique(fill)) if number is not None]
    if not isinstance(number := spellings.number(fill), float):
        return None
    rounded = np.float32(number) if abs(number) < _REAL4_MAX else number
    return np.float64(rounded if float(str(rounded)) == number else number)


def _limits_include(variable: Variable, pad: int) -> bool:
    """Tell whether the limit on a pad's side, ``VALIDMIN`` or ``VALIDMAX``, makes it valid."""
    limits = np.ravel(variable.attr("VALIDMIN" if pad < 0 else "VALIDMAX")).tolist()
    numbers = (limit if isinstance(limit, int) else spellings.number(limit) for limit in limits)
    return any(n <= pad if pad < 0 else n >= pad for n in numbers if isinstance(n, int | float))


def _union_of_masks(masks: list[Array], shape: tuple[int, ...]) -> Array | None:
    """Return the logical OR of masks, broadcast to ``shape``, or None if nothing is masked."""
    masks = [mask for mask in masks if np.count_nonzero(mask)]
    if len(masks) == 1 and masks[0].shape == shape:
        return masks[0]
    return reduce(np.logical_or, masks, np.zeros(shape, bool)) if masks else None


def _is_fill(values: Array, fill: Any, kind: CdfType | None) -> Any:
    """Mark the values that equal ``fill``, a ``FILLVAL`` that may be of another type than they.

    ``kind`` is the variable's CDF time type, if it has one.

    - Text is compared without trailing blanks.
    - For numbers, a ``FILLVAL`` that is text is parsed as a number or a date.
    - A ``FILLVAL`` with several values matches each, and NaN matches NaN.
    - A signed ``FILLVAL`` matches the unsigned integer with the same bits, and the reverse.
    - A REAL4 ``FILLVAL`` on REAL8 values, or the reverse, matches both the nearest value and the
      one that is written with the same decimal digits.
    """
    if isinstance(fill, np.number) and fill.dtype == values.dtype and fill == fill:  # as usual
        return values == fill
    nothing = np.zeros(values.shape, bool)
    if values.dtype.kind == "U":
        return np.char.rstrip(values) == fill.rstrip() if isinstance(fill, str) else nothing
    if isinstance(fill, str):
        fill = _parse_fill(fill, kind, leap_second_table.get())
        if kind and kind is not TT2000 and fill == kind.fill:
            # The text was the fill date, the end of the year 9999. EPOCH and EPOCH16 can store
            # that as an ordinary time, so match its last millisecond or second.
            end_of_9999 = (LAST_DAY + 1) * DAY_PS // kind.unit_ps
            return values.real >= end_of_9999 - 1
    if fill is None:
        return nothing
    if np.ndim(fill):
        return np.any([nothing, *(_is_fill(values, one, kind) for one in np.unique(fill))], axis=0)
    fill = np.asarray(fill)
    if fill != fill:  # NaN
        return values != values
    if values.dtype.kind in "iu" and fill.dtype.kind in "iu":
        # A FILLVAL of the other signedness has the right bits: INT2's -1 is UINT2's 65535.
        has_its_bits = fill.itemsize == values.itemsize or fill == -1
        return values == (fill.astype(values.dtype) if has_its_bits else int(fill))
    with np.errstate(over="ignore"):
        if values.dtype.kind == "f" and fill.dtype.kind == "f":
            # -1e31 is another number in REAL4 than in REAL8, and files mix the two.
            return (values == fill.astype(values.dtype)) | (values == values.dtype.type(str(fill)))
        return values.astype(np.result_type(values.dtype, fill.dtype, np.float64)) == fill


@lru_cache(maxsize=64)  # The files of a mission share it, and parsing one date is slow.
def _parse_fill(text: str, kind: CdfType | None, table: LeapSecondTable) -> Any:
    """Parse a ``FILLVAL`` that is text as an integer, a float, or a date of the type ``kind``.

    Return None if it is none of those.
    """
    try:
        return np.int64(text)
    except (ValueError, OverflowError):
        if isinstance(number := spellings.number(text), float):
            return number
    try:
        return parse(text, to=kind.name, table=table) if kind else None
    except ValueError:
        return None
