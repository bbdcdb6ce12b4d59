"""Times as text and as calendar fields."""

from functools import partial
from typing import Any

import astropy.units as u
import numpy as np

from .._core.arrays.block_loop import Array, blockwise
from .._core.arrays.messages import quote
from .._core.arrays.unwrapping import plain, wrong_element
from .._core.leap_seconds.table import LeapSecondTable, TableLike, offsets_of, resolve
from .._core.text import encoding
from .._core.times.calendar_fields import Fields, from_fields, to_fields
from .._core.times.cdf_types import TT2000, CdfType, type_named
from .containers import apply
from .conversions import write_raw
from .time_kinds import TextSource, source_of


def encode(times: Any, style: int | None = None, *, table: TableLike = None) -> Any:
    """Write times as UTC text, in the styles of the CDF library.

    Parameters
    ----------
    times : time-like
        As for `to_time`. What is not a raw value takes the styles of TT2000.
    style : {0, 1, 2, 3, 4}, optional
        The library's style for the type. The default is ISO 8601 without Z.
    table : LeapSecondTable or path-like, optional
        In place of the table in force.

    Returns
    -------
    str or array of str
        Fill is the last moment of the year 9999, and pad the first of the year 0000.

    Examples
    --------
    >>> from astropy_tt2000 import encode
    >>> encode(536500868684000001)
    '2016-12-31T23:59:60.500000001'
    >>> encode(63650426400000.0, style=0)
    '31-Dec-2016 18:00:00.000'
    """
    return apply(partial(_encode, style, resolve(table)), times)


def parse(text: Any, *, to: str = "cdf_tt2000", table: TableLike = None) -> Any:
    """Read UTC text as raw CDF values.

    Parameters
    ----------
    text : str, bytes or array-like of them
        In any style of `encode`, or ISO 8601 as people type it. Styles may be mixed.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result. Digits that it cannot hold are dropped.
    table : LeapSecondTable or path-like, optional
        In place of the table in force.

    Returns
    -------
    number or array
        Raw values. Masked text becomes fill.

    Examples
    --------
    >>> from astropy_tt2000 import parse
    >>> parse(["2016-12-31T23:59:60.5", "2017/01/01 01:59:60,5 +02:00"]).tolist()
    [536500868684000000, 536500868684000000]
    """
    return apply(partial(_parse, type_named(to), resolve(table)), text)


def compute(
    year: Any,
    month: Any = 1,
    day: Any = 1,
    hour: Any = 0,
    minute: Any = 0,
    second: Any = 0,
    millisecond: Any = 0,
    microsecond: Any = 0,
    nanosecond: Any = 0,
    picosecond: Any = 0,
    *,
    to: str = "cdf_tt2000",
    table: TableLike = None,
) -> Any:
    """Make raw CDF values from UTC calendar fields, which broadcast against each other.

    Parameters
    ----------
    year, month, day : int or array-like
        With month 1, ``day`` may be a day of the year.
    hour, minute, second, millisecond, microsecond, nanosecond, picosecond : number or array-like
        These add up, and their sum must stay inside that day's true length.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result.
    table : LeapSecondTable or path-like, optional
        In place of the table in force.

    Returns
    -------
    number or array
        Raw values, with fill where any field is NaN or masked.

    Examples
    --------
    >>> from astropy_tt2000 import compute
    >>> compute(2016, day=366, second=86_400.5)
    536500868684000000
    """
    clock = (hour, minute, second, millisecond, microsecond, nanosecond, picosecond)
    return apply(partial(_compute, type_named(to), resolve(table)), year, month, day, *clock)


def breakdown(times: Any, *, table: TableLike = None) -> Fields:
    """Split times into UTC calendar fields: the inverse of `compute`.

    Parameters
    ----------
    times : time-like
        As for `to_time`.
    table : LeapSecondTable or path-like, optional
        In place of the table in force.

    Returns
    -------
    named tuple
        The ten arguments of `compute`, from ``year`` to ``picosecond``, as integers.
        Fill and pad have the dates that `encode` gives them.

    Examples
    --------
    >>> from astropy_tt2000 import breakdown
    >>> tuple(breakdown(536500868684000001))
    (2016, 12, 31, 23, 59, 60, 500, 0, 1, 0)
    """
    count = len(Fields._fields)
    return Fields(*apply(partial(_breakdown, resolve(table)), times, outputs=count))


def _encode(style: int | None, table: LeapSecondTable, times: Any) -> list[Array]:
    source = source_of(times, table)
    template = encoding.template_for(source.kind, style)
    write = partial(encoding.write, kind=source.kind, template=template)
    # Picoseconds keep EPOCH from being rounded before its text cuts it.
    (codes,) = source.map(
        write, (np.uint32, (len(template),)), picoseconds=source.kind is not TT2000
    )
    return [codes.view(f"U{len(template)}")[..., 0]]


def _parse(kind: CdfType, table: LeapSecondTable, text: Any) -> list[Array]:
    source = source_of(text, table, name="text", target=kind)
    data = source.arrays[0]
    if not isinstance(source, TextSource) and data.size:
        _, mask = plain(text, "text") if data.dtype.kind in "if" else (None, None)
        if mask is None or not mask.all():
            position = 0 if mask is None else int(mask.argmin())
            raise wrong_element(data, position, "text", "not text: see to_tt2000 and its kin")
    return [write_raw(source, kind, "text")]


def _compute(kind: CdfType, table: LeapSecondTable, *fields: Any) -> list[Array]:
    offsets = offsets_of(table)

    def convert(*blocks: Array) -> Array:
        utc = from_fields(blocks, kind is not TT2000)
        offsets.check(utc, full_days=kind is not TT2000)
        return kind.write(utc, offsets)

    def show(*values: Any) -> str:
        used = max(index for index, value in enumerate(values) if value or index < 3) + 1
        return f"({', '.join(map(quote, values[:used]))})"

    arrays, masks = map(list, zip(*map(_field, fields, Fields._fields), strict=True))
    for mask in masks:
        if mask is not None:  # A year is small enough to become a float, and NaN is fill.
            arrays[0] = np.where(mask, np.nan, arrays[0])
    return blockwise(convert, arrays, [kind.dtype], name="fields", show=show)


def _field(values: Any, name: str) -> tuple[Array, Any]:
    if isinstance(values, u.Quantity):
        raise TypeError(f"{name} is a Quantity: pass plain numbers")
    data, mask = plain(values, name)
    if data.dtype == object and all(isinstance(n, int | float | np.number) for n in data.flat):
        data = np.array(np.clip(data, -1e18, 1e18), np.float64)
    if data.dtype.kind not in "iuf" and data.size:
        raise wrong_element(data, 0, name, "not a real number")
    return data, mask


def _breakdown(table: LeapSecondTable, times: Any) -> list[Array]:
    source = source_of(times, table)
    return source.map(
        lambda utc: to_fields(utc.spelled_out(source.kind.digits)),
        *[np.int64] * len(Fields._fields),
        picoseconds=True,
    )
