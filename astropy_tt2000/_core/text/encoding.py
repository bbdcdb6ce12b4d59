"""The CDF library's five styles of text."""

import re
from functools import cache

import numpy as np

from ..arrays.block_loop import Array, Ints
from ..times.calendar_fields import to_fields
from ..times.cdf_types import EPOCH, EPOCH16, TT2000, CdfType
from ..times.daytime import DAY_PS, DAY_S, SECOND_NS, DayTime, split
from ..times.gregorian import MONTH_NAMES, to_dates

# b is the name of the month, f a decimal of the second, and d a decimal of the day.
_STYLES = {
    TT2000: (
        "DD-bbb-YYYY hh:mm:ss.fffffffff",
        "YYYYMMDD.dddddddddd",
        "YYYYMMDDhhmmss",
        "YYYY-MM-DDThh:mm:ss.fffffffff",
        "YYYY-MM-DDThh:mm:ss.fffffffffZ",
    ),
    EPOCH: (
        "DD-bbb-YYYY hh:mm:ss.fff",
        "YYYYMMDD.ddddddd",
        "YYYYMMDDhhmmss",
        "YYYY-MM-DDThh:mm:ss.fffZ",
        "YYYY-MM-DDThh:mm:ss.fff",
    ),
    EPOCH16: (
        "DD-bbb-YYYY hh:mm:ss.fff.fff.fff.fff",
        "YYYYMMDD.ddddddddddddddd",
        "YYYYMMDDhhmmss",
        "YYYY-MM-DDThh:mm:ss.fff.fff.fff.fffZ",
        "YYYY-MM-DDThh:mm:ss.ffffffffffff",
    ),
}


def template_for(kind: CdfType, style: int | None) -> str:
    """Return the layout of a style. The default is the type's ISO 8601 without Z."""
    if style is None:
        style = 3 if kind is TT2000 else 4
    if isinstance(style, bool) or not isinstance(style, int | np.integer) or not 0 <= style <= 4:
        raise ValueError(f"style must be 0, 1, 2, 3, 4 or None, not {style!r}")
    return _STYLES[kind][style]


def write(utc: DayTime, kind: CdfType, template: str) -> Array:
    """Return a block of text, as one row of ASCII codes for each reading."""
    utc = utc.spelled_out(kind.digits)
    first = utc.day.min()
    count = utc.day.max() - first + 1
    if count == 1:
        text = _repeat(_dates(utc.day[:1], kind, template).tobytes(), len(utc.day))
    elif count < len(utc.day) // 2:  # Writing each date once and copying it is faster.
        text = _dates(first + np.arange(count), kind, template).take(utc.day - first, axis=0)
    else:
        text = _dates(utc.day, kind, template)

    if "d" in template:
        _put_decimal(text, template, "d", _day_fraction(utc, kind, template.count("d")))
        return text
    seconds, ns = split(utc.ns, SECOND_NS)
    (clock,) = _columns(text, template, "h.*s")
    clocks = _clocks("hh:mm:ss" if ":" in template else "hhmmss")
    clock.view(clocks.dtype)[:, 0] = clocks.take(seconds)
    if "f" in template:
        decimals = ns if kind is TT2000 else (ns * 1000 + utc.sub_ns) // 10 ** (12 - kind.digits)
        _put_decimal(text, template, "f", decimals)
    return text


def _dates(days: Ints, kind: CdfType, template: str) -> Array:
    """Return the template for each day, with the date filled in."""
    year, month, day = to_dates(days)
    text = _repeat(template.encode(), len(days))
    for letter, number in ("Y", year), ("M", month), ("D", day):
        _put_decimal(text, template, letter, number)
    if "b" in template:
        names = _columns(text, template, "b+")[0].view("S3")
        names[:, 0] = np.array(["", *MONTH_NAMES], "S3").take(month)
        if kind is TT2000:
            names[days == 0] = b"JAN"  # The library's pad is in capitals.
    return text


def _day_fraction(utc: DayTime, kind: CdfType, digits: int) -> Array:
    ps = np.minimum(utc.ns * 1000 + utc.sub_ns, DAY_PS - 1)
    ps -= ps % 10 ** (12 - kind.digits)
    return ps * 10 // (DAY_PS * 10 // 10**digits)


def _repeat(row: bytes, count: int) -> Array:
    return np.frombuffer(bytearray(row) * count, np.uint8).reshape(count, -1)


def _columns(text: Array, template: str, pattern: str) -> list[Array]:
    return [text[:, match.start() : match.end()] for match in re.finditer(pattern, template)]


def _put_decimal(text: Array, template: str, letter: str, number: Array) -> None:
    """Write numbers where the template has this letter, from the right, four digits at a time."""
    groups = _columns(text, template, f"{letter}{{4}}|{letter}{{1,2}}")
    for columns in reversed(groups):
        width, digits = columns.shape[1], number
        if columns is not groups[0]:
            number, digits = split(number, 10**width)
        columns.view(f"<u{width}")[:, 0] = _digits(width).take(digits)


@cache
def _digits(width: int) -> Array:
    """The text of every number of 1, 2 or 4 digits, as integers, which NumPy moves fastest."""
    return np.array([f"{n:0{width}}" for n in range(10**width)], f"S{width}").view(f"<u{width}")


@cache
def _clocks(template: str) -> Array:
    """The text of every second of a day, up to 23:59:99."""
    seconds = np.arange(DAY_S + 40, dtype=np.int64)
    fields = to_fields(DayTime(seconds[:1], seconds * SECOND_NS))
    text = _repeat(template.encode(), len(seconds))
    for letter, number in ("h", fields.hour), ("m", fields.minute), ("s", fields.second):
        _put_decimal(text, template, letter, number)
    return text.view("<u8" if len(template) == 8 else f"V{len(template)}")[:, 0]
