"""Times as text and as calendar fields."""

from functools import partial
from typing import Any, Literal, overload

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from .._core.arrays.block_loop import Array, Fault, Ints, blockwise
from .._core.arrays.messages import quote
from .._core.arrays.python_objects import wrong_element
from .._core.arrays.unwrapping import plain, specimen, unit_of
from .._core.leap_seconds.table import LeapSecondTable, TableLike, offsets_of, resolve
from .._core.text import encoding
from .._core.times.calendar_fields import Fields, from_fields, to_fields
from .._core.times.cdf_types import TT2000, CdfType, type_named
from .containers import Many, One, apply
from .conversions import write_raw
from .doubtful_numbers import Call
from .time_kinds import TextSource, source_of

_UNPACK = (
    "every number in the first argument was taken as a year. If they are year, month, day and "
    "so on, call compute(*fields), or compute(*numpy.transpose(rows)) for rows of them"
)


@overload
def encode(times: One, style: int | None = ..., *, table: TableLike = ...) -> str: ...
@overload
def encode(times: Many, style: int | None = ..., *, table: TableLike = ...) -> NDArray[np.str_]: ...
@overload
def encode(times: object, style: int | None = ..., *, table: TableLike = ...) -> Any: ...
def encode(times: Any, style: int | None = None, *, table: TableLike = None) -> Any:
    """Write times as UTC text, in the styles of the CDF library.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
        What is not a raw value takes the styles of TT2000.
    style : {0, 1, 2, 3, 4}, optional
        0 is ``31-Dec-2016 18:00:00.000``, 1 is ``20161231.7500000``, 2 is ``20161231180000``,
        and 3 and 4 are ISO 8601, each with the type's decimals. Z ends style 4 for TT2000 and
        style 3 for the other types. The default is ISO 8601 without Z.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    str or array of str
        Fill is the last moment of the year 9999, and pad the first of the year 0000.

    Raises
    ------
    ValueError
        If a time is invalid, or ``style`` is unknown.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    parse : Read such text back.
    breakdown : Get the year, month and so on as numbers.

    Examples
    --------
    >>> from astropy_tt2000 import encode
    >>> encode(536500868684000001)
    '2016-12-31T23:59:60.500000001'
    >>> encode(63650426400000.0, style=0)
    '31-Dec-2016 18:00:00.000'
    """
    return apply(partial(_encode, style, Call(table)), times)


@overload
def parse(
    text: One,
    *,
    to: Literal["cdf_tt2000"] = ...,
    dayfirst: bool | None = ...,
    table: TableLike = ...,
) -> int: ...
@overload
def parse(
    text: Many,
    *,
    to: Literal["cdf_tt2000"] = ...,
    dayfirst: bool | None = ...,
    table: TableLike = ...,
) -> Ints: ...
@overload
def parse(
    text: object, *, to: str = ..., dayfirst: bool | None = ..., table: TableLike = ...
) -> Any: ...
def parse(
    text: Any, *, to: str = "cdf_tt2000", dayfirst: bool | None = None, table: TableLike = None
) -> Any:
    """Read UTC text as raw CDF values.

    Parameters
    ----------
    text : str, bytes or array-like of them
        In any style of the CDF library, in ISO 8601, or as people write dates, such as
        ``2021-03-24/17:06``, ``2021:083:17:06:07``, ``20210324_170607`` or
        ``March 24, 2021 5:06 PM``. Forms may be mixed.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result. Digits that it cannot hold are dropped.
    dayfirst : bool, optional
        Whether the day comes before the month in numbers with the year last, such as
        ``03/04/2021``. By default such a date is read only if it has one reading.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    number or array
        Raw values. Masked text becomes fill.

    Raises
    ------
    ValueError
        If a text is not a date, could be two different dates, names a leap second that did not
        occur, or is outside the range of the type ``to``. The message names the first such
        element.
    TypeError
        If the input is not text, or ``dayfirst`` is not True, False or None.

    See Also
    --------
    encode : Write times as text.
    to_time : Read text as a ``Time``.

    Examples
    --------
    >>> from astropy_tt2000 import parse
    >>> parse(["2016-12-31T23:59:60.5", "2017/01/01 01:59:60,5 +02:00"]).tolist()
    [536500868684000000, 536500868684000000]
    >>> parse("03/04/2021", dayfirst=True) == parse("2021-04-03")
    True
    """
    if not isinstance(dayfirst, bool | np.bool_ | None):
        raise TypeError(f"dayfirst must be True, False or None, not {quote(dayfirst)}")
    return apply(partial(_parse, type_named(to), dayfirst, resolve(table)), text)


@overload
def compute(
    year: One,
    month: One = ...,
    day: One = ...,
    hour: One = ...,
    minute: One = ...,
    second: One = ...,
    millisecond: One = ...,
    microsecond: One = ...,
    nanosecond: One = ...,
    picosecond: One = ...,
    *,
    to: Literal["cdf_tt2000"] = ...,
    table: TableLike = ...,
) -> int: ...
@overload
def compute(
    year: object,
    month: object = ...,
    day: object = ...,
    hour: object = ...,
    minute: object = ...,
    second: object = ...,
    millisecond: object = ...,
    microsecond: object = ...,
    nanosecond: object = ...,
    picosecond: object = ...,
    *,
    to: str = ...,
    table: TableLike = ...,
) -> Any: ...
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
        With month 1, ``day`` may be a day of the year. Each field is an argument of its own,
        so unpack a list of them: ``compute(*fields)``.
    hour, minute, second, millisecond, microsecond, nanosecond, picosecond : number or array-like
        These add up, and their sum must stay inside that day's true length.
    to : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type of the result.
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    number or array
        Raw values, with fill where any field is NaN or masked.

    Raises
    ------
    ValueError
        If the date does not exist, the time of day is negative or runs past the end of that
        day, or the result is outside the range of the type ``to``.
    TypeError
        If a field is not a real number, or is a ``Quantity``.

    Warns
    -----
    DoubtfulTimeWarning
        If ``year`` is the only field given, and looks like a list of year, month and so on.

    See Also
    --------
    breakdown : Split times into these fields.
    parse : Make raw values from text.

    Examples
    --------
    >>> from astropy_tt2000 import compute
    >>> compute(2016, day=366, second=86_400.5)
    536500868684000000
    """
    clock = (hour, minute, second, millisecond, microsecond, nanosecond, picosecond)
    return apply(partial(_compute, type_named(to), Call(table)), year, month, day, *clock)


def breakdown(times: Any, *, table: TableLike = None) -> Fields:
    """Split times into UTC calendar fields: the inverse of `compute`.

    Parameters
    ----------
    times : time-like
        A `~astropy.time.Time`, datetime64, `datetime.datetime` objects, strings, or raw
        CDF values (integers are TT2000, floats are EPOCH, complex numbers are EPOCH16).
    table : LeapSecondTable or path-like, optional
        The leap-second table to use in place of the one in force.

    Returns
    -------
    named tuple
        The integers ``year``, ``month``, ``day``, ``hour``, ``minute``, ``second``,
        ``millisecond``, ``microsecond``, ``nanosecond`` and ``picosecond``.
        Fill is the last moment of the year 9999, and pad the first of the year 0000.

    Raises
    ------
    ValueError
        If a time is invalid. The message names the first such element.
    TypeError
        If the input is not a time, or is a ``Quantity``, which does not say what it counts
        from.

    Warns
    -----
    DoubtfulTimeWarning
        If plain numbers look like those of another clock, such as Unix seconds.

    See Also
    --------
    compute : Make raw values from these fields.
    encode : Write times as text.

    Examples
    --------
    >>> from astropy_tt2000 import breakdown
    >>> tuple(breakdown(536500868684000001))
    (2016, 12, 31, 23, 59, 60, 500, 0, 1, 0)
    """
    count = len(Fields._fields)
    return Fields(*apply(partial(_breakdown, Call(table)), times, outputs=count))


def _encode(style: int | None, call: Call, times: Any) -> list[Array]:
    with call.reading(times) as source:
        template = encoding.template_for(source.kind, style)
        write = partial(encoding.write, kind=source.kind, template=template)
        # Picoseconds keep EPOCH from being rounded before its text cuts it.
        (codes,) = source.map(
            write, (np.uint32, (len(template),)), picoseconds=source.kind is not TT2000
        )
    return [codes.view(f"U{len(template)}")[..., 0]]


def _parse(kind: CdfType, dayfirst: bool | None, table: LeapSecondTable, text: Any) -> list[Array]:
    source = source_of(text, table, name="text", target=kind)
    data = source.arrays[0]
    if isinstance(source, TextSource):
        source.dayfirst = dayfirst
    elif data.size:
        _, mask = plain(text, "text") if data.dtype.kind in "if" else (None, None)
        if mask is None or not mask.all():
            position = 0 if mask is None else int(mask.argmin())
            raise wrong_element(data, position, "text", "not text: see to_tt2000 and its kin")
    return [write_raw(source, kind, "text")]


def _compute(kind: CdfType, call: Call, *fields: Any) -> list[Array]:
    offsets = offsets_of(call.table)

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
    packed = _are_packed(arrays)
    try:
        results = blockwise(convert, arrays, [kind.dtype], name="fields", show=show)
    except ValueError as error:
        if not (packed and (fault := Fault.behind(error))):
            raise
        raise fault._replace(cause=f"{fault.cause}, since {_UNPACK}").error() from None
    if packed:
        call.doubt(_UNPACK)
    return results


def _are_packed(fields: list[Array]) -> bool:
    """Tell whether the years come alone, and look like rows of year, month and so on."""
    years, *rest = fields
    if not (years.ndim and years.size and 2 <= years.shape[-1] <= len(fields)):
        return False
    alone = all(not field.ndim and field == (index < 2) for index, field in enumerate(rest))
    return bool(alone and (years[..., 0] >= 100).all() and (years[..., 1] <= 12).all())


def _field(values: Any, name: str) -> tuple[Array, Any]:
    if isinstance(specimen(values), u.Quantity):
        raise TypeError(f"{name} is a Quantity: pass plain numbers")
    unit = unit_of(values)
    if unit is not None and unit.is_equivalent(u.s) and name != "month" and unit != u.Unit(name):
        raise TypeError(f"{name} is a column in '{unit}': convert it, and pass plain numbers")
    data, mask = plain(values, name)
    if data.dtype == object and all(isinstance(n, int | float | np.number) for n in data.flat):
        data = np.array(np.clip(data, -1e18, 1e18), np.float64)
    if data.dtype.kind not in "iuf" and data.size:
        raise wrong_element(data, 0, name, "not a real number")
    return data, mask


def _breakdown(call: Call, times: Any) -> list[Array]:
    with call.reading(times) as source:
        return source.map(
            lambda utc: to_fields(utc.spelled_out(source.kind.digits)),
            *[np.int64] * len(Fields._fields),
            picoseconds=True,
        )
