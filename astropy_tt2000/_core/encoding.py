"""The CDF library's five styles of text."""

import re
from functools import cache

import numpy as np

from .blocks import Array
from .calendar import MONTH_NAMES
from .cdf_types import EPOCH, EPOCH16, TT2000, CdfType
from .daytime import DAY_PS, PAD, DayTime, split
from .fields import to_fields

# A run of one letter is a field. b: month name; f, u, n, p: milli- to picoseconds;
# d: fraction of the day.
_STYLES = {
    TT2000: (
        "DD-bbb-YYYY hh:mm:ss.fffuuunnn",
        "YYYYMMDD.dddddddddd",
        "YYYYMMDDhhmmss",
        "YYYY-MM-DDThh:mm:ss.fffuuunnn",
        "YYYY-MM-DDThh:mm:ss.fffuuunnnZ",
    ),
    EPOCH: (
        "DD-bbb-YYYY hh:mm:ss.fff",
        "YYYYMMDD.ddddddd",
        "YYYYMMDDhhmmss",
        "YYYY-MM-DDThh:mm:ss.fffZ",
        "YYYY-MM-DDThh:mm:ss.fff",
    ),
    EPOCH16: (
        "DD-bbb-YYYY hh:mm:ss.fff.uuu.nnn.ppp",
        "YYYYMMDD.ddddddddddddddd",
        "YYYYMMDDhhmmss",
        "YYYY-MM-DDThh:mm:ss.fff.uuu.nnn.pppZ",
        "YYYY-MM-DDThh:mm:ss.fffuuunnnppp",
    ),
}
_FIELD_LETTERS = "YMDhmsfunp"
_FIELD = re.compile(rf"([{_FIELD_LETTERS}bd])\1*")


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
    numbers = dict(zip(_FIELD_LETTERS, to_fields(utc), strict=True))
    numbers["b"] = numbers["M"]
    if "d" in template:
        numbers["d"] = _day_fraction(utc, kind, template.count("d"))

    # A field that the whole block shares is written once, before the row is copied.
    text = np.frombuffer(bytearray(template, "ascii"), np.uint8)[np.newaxis]
    for field in sorted(_FIELD.finditer(template), key=lambda field: np.size(numbers[field[1]])):
        number = np.atleast_1d(numbers[field[1]])
        if len(text) < len(number):
            text = np.frombuffer(bytearray(text) * len(number), np.uint8).reshape(len(number), -1)
        columns = text[:, field.start() : field.end()]
        if field[1] == "b":
            columns.view("S3")[:, 0] = np.array(["", *MONTH_NAMES], "S3").take(number)
        else:
            _put_digits(columns, number)
    if kind is TT2000 and "b" in template and utc.missing is not None:
        text[utc.missing == PAD, 3:6] = list(b"JAN")  # as the library has it
    return text


def _day_fraction(utc: DayTime, kind: CdfType, digits: int) -> Array:
    ps = np.minimum(utc.ns * 1000 + utc.sub_ns, DAY_PS - 1)
    ps -= ps % 10 ** (12 - kind.digits)
    return ps * 10 // (DAY_PS * 10 // 10**digits)


def _put_digits(columns: Array, number: Array) -> None:
    """Write numbers with leading zeros, up to four digits in each move."""
    while columns.shape[1] > 4:
        number, last = split(number, 10**4)
        _put_digits(columns[:, -4:], last)
        columns = columns[:, :-4]
    if columns.shape[1] == 3:  # NumPy has no 3-byte integer, so write it as 2 + 2 that overlap.
        digits = _digits(3).take(number)
        columns[:, :2].view("<u2")[:, 0] = digits
        columns[:, 1:].view("<u2")[:, 0] = digits >> 8
    else:
        columns.view(f"<u{columns.shape[1]}")[:, 0] = _digits(columns.shape[1]).take(number)


@cache
def _digits(width: int) -> Array:
    """The text of every number of this many digits, as little-endian integers."""
    size = 4 if width == 3 else width
    return np.array([f"{n:0{width}}" for n in range(10**width)], f"S{size}").view(f"<u{size}")
