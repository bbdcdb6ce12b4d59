"""Text to `DayTime`, a column of digits at a time."""

import numpy as np

from ..arrays.block_loop import Array, BadElement, refuse
from ..times.daytime import DAY_NS, DAY_PS, SECOND_NS, DayTime, split
from ..times.gregorian import LAST_DAY, OUTSIDE_CALENDAR, from_dates
from .date_patterns import MAX_LENGTH, Layout, layout_of

FILL_TEXT = "9999-12-31T23:59:59.999"
AMBIGUOUS = (
    "the order of day and month is ambiguous: settle it with dayfirst=True or dayfirst=False "
    "in parse, or write it as YYYY-MM-DD"
)

_ZERO = np.uint8(ord("0"))
# No-break spaces, a stray byte-order mark and the minus sign, as word processors leave them.
_LOOKALIKES = {0xA0: " ", 0x2009: " ", 0x202F: " ", 0xFEFF: " ", 0x2212: "-"}


def read(text: Array, *, style_1_in_ms: bool = False, dayfirst: bool | None = None) -> DayTime:
    """Return the readings in a block of str or bytes.

    It is for the caller to check leap seconds, and to recognise fill and pad.
    ``style_1_in_ms`` cuts EPOCH's seven-digit day fractions at the millisecond, as the
    CDF library does. ``dayfirst`` gives the order of day and month where the year is last.
    """
    codes = _ascii_codes(text)
    digits = codes - _ZERO
    digits *= (digits < 10).view(np.uint8)
    shapes = codes - digits
    if (shapes[1:] == shapes[:-1]).all():
        return _read_alike(digits, shapes[0], style_1_in_ms, dayfirst)

    keys = shapes.view(f"S{shapes.shape[1]}")[:, 0]
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(keys[order][1:] != keys[order][:-1]) + 1)
    day, ns, ps = np.empty((3, len(text)), np.int64)
    for rows in sorted(groups, key=lambda rows: rows[0]):
        try:
            utc = _read_alike(digits[rows], shapes[rows[0]], style_1_in_ms, dayfirst)
        except BadElement as refusal:
            raise BadElement(int(rows[refusal.index]), refusal.cause) from None
        day[rows], ns[rows], ps[rows] = utc.day, utc.ns, utc.sub_ns
    return DayTime(day, ns, ps)


def _ascii_codes(text: Array) -> Array:
    """Return one row of bytes for each text. Other characters become '?'."""
    dtype = text.dtype.newbyteorder("=") if text.itemsize else np.dtype("S1")
    codes: Array = np.ascontiguousarray(text, dtype).view(
        np.uint32 if dtype.kind == "U" else np.uint8
    )
    codes = codes.reshape(len(text), -1)
    if codes.max() > 127:
        plain = np.where(codes > 127, ord("?"), codes)
        for code, character in _LOOKALIKES.items():
            plain[codes == np.uint32(code)] = ord(character)
        codes = plain
    if codes.shape[1] > MAX_LENGTH + 1:  # Keep one column to show which texts are too long.
        codes = np.column_stack([codes[:, :MAX_LENGTH], codes[:, MAX_LENGTH:].max(axis=1)])
    return codes.astype(np.uint8, copy=False)


def _read_alike(digits: Array, shape: Array, style_1_in_ms: bool, dayfirst: bool | None) -> DayTime:
    """Read texts that all have one shape."""
    try:
        layout = layout_of(shape.tobytes().rstrip(b"\0").decode("ascii"))
    except ValueError as error:
        raise BadElement(0, str(error)) from None
    at = layout.columns
    ordinal = "day_of_year" in at
    month, day = _month_and_day(digits, layout, dayfirst)
    day = from_dates(_number(digits, at["year"]), month, day, ordinal=ordinal)
    if "day_fraction" in at:
        return _read_day_fraction(day, digits, at["day_fraction"], style_1_in_ms)
    return _read_clock(day, digits, layout)


def _month_and_day(
    digits: Array, layout: Layout, dayfirst: bool | None
) -> tuple[Array | int, Array]:
    at = layout.columns
    if "former" not in at:
        columns = at.get("day") or at.get("day_of_year")
        return (
            _number(digits, at["month"]) if "month" in at else layout.month,
            _number(digits, columns) if columns else np.ones(len(digits), np.int32),
        )
    former, latter = _number(digits, at["former"]), _number(digits, at["latter"])
    if dayfirst is None:
        month, day = np.minimum(former, latter), np.maximum(former, latter)
        refuse((month > 0) & (month < day) & (day <= 12), AMBIGUOUS)
        return month, day
    month, day = (latter, former) if dayfirst else (former, latter)
    first = "day" if dayfirst else "month"
    refuse(month > 12, f"the month must be 1 to 12, and the {first} was said to come first")
    return month, day


def _read_clock(day: Array, digits: Array, layout: Layout) -> DayTime:
    at = layout.columns
    hour, minute, second = (_number(digits, at.get(f, [])) for f in ("hour", "minute", "second"))
    refuse(minute > 59, "the minute must be 0 to 59")
    if layout.afternoon is not None:
        refuse((hour < 1) | (hour > 12), "with AM or PM the hour must be 1 to 12")
        hour = hour % 12 + 12 * layout.afternoon
    if runs_over := hour.max() > 23:
        later = (minute > 0) | (second > 0) | digits[:, at.get("fraction", [])].any(axis=1)
        refuse(hour + later > 24, "the hour must be 0 to 23, or 24 in 24:00:00")
    minutes = hour * 60 + minute
    if runs_over or "zone_hour" in at:
        zone_hour, zone_minute = (
            _number(digits, at.get(f, [])) for f in ("zone_hour", "zone_minute")
        )
        refuse((zone_hour > 23) | (zone_minute > 59), "no time zone has that offset")
        days, minutes = split(minutes - layout.zone_sign * (zone_hour * 60 + zone_minute), 1440)
        day = day + days
        refuse((day < 0) | (day > LAST_DAY), OUTSIDE_CALENDAR)
    refuse(
        (second > 59) & (minutes != 1439),
        "the second must be 0 to 59: a leap second can only follow 23:59:59 UTC",
    )

    decimals = at.get("fraction", [])
    ns = (minutes * 60 + second).astype(np.int64) * SECOND_NS + _decimals(digits, decimals, 9)
    ps = _decimals(digits, decimals[9:], 3) if len(decimals) > 9 else None
    if "style_2" in at and not decimals:  # Fill has no decimals in this style.
        ns[(day == LAST_DAY) & (ns == DAY_NS - SECOND_NS)] = DAY_NS - 1
    return DayTime(day, ns, ps)


def _read_day_fraction(day: Array, digits: Array, columns: list[int], in_ms: bool) -> DayTime:
    high, low = _decimals(digits, columns, 9), _decimals(digits, columns[9:], 9)
    ps = high * (DAY_PS // 10**9) + low * (DAY_PS // 10**9) // 10**9
    if in_ms and len(columns) <= 7:
        ps -= ps % 10**9
    if len(columns) >= 7:  # Fill is all nines in this style.
        ps[(day == LAST_DAY) & (digits[:, columns] == 9).all(axis=1)] = DAY_PS - 1
    return DayTime.from_ps(day, ps)


def _number(digits: Array, columns: list[int]) -> Array:
    """Read up to nine columns as one number."""
    if not columns:
        return np.zeros(len(digits), np.int32)
    *rest, last = columns
    if rest[-1:] == [last - 1]:
        # Two digits a, b read as a + 256 b. Times 2561, the high byte is 10 a + b.
        low, base = digits[:, rest.pop() : last + 1].view("<u2")[:, 0] * np.uint16(2561) >> 8, 100
    else:
        low, base = digits[:, last], 10
    return _number(digits, rest) * base + low if rest else low.astype(np.int32)


def _decimals(digits: Array, columns: list[int], count: int) -> Array:
    """Read the first ``count`` decimals. Absent ones are 0, and further ones are dropped."""
    columns = columns[:count]
    return _number(digits, columns).astype(np.int64) * 10 ** (count - len(columns))
