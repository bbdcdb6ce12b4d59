"""The grammar of dates: where the fields lie in text of a given shape.

A shape is the text with every digit replaced by 0. Texts of one shape share a layout, so
these patterns run once for each shape and not once for each element.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from ..times.gregorian import MONTH_NAMES

MAX_LENGTH = 256

_FRACTION = r"(?:[.,](?P<fraction>000(?:\.000){1,3}|0+))?"
_NAMED_ZONE = r"\s*(?:Z|UTC?|GMT)?"
_ZONE = rf"{_NAMED_ZONE}(?:(?P<sign>[+-])(?P<zone_hour>00)(?::?(?P<zone_minute>00))?)?"
_HALF_DAY = r"\s*(?P<half_day>[AP])\.?M\.?"
_CLOCK = rf"(?P<hour>00?):(?P<minute>00)(?::(?P<second>00){_FRACTION})?(?:{_HALF_DAY})?{_ZONE}"
_COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?{_ZONE}"
_BEFORE_CLOCK = r"(?:[T_/]|,?\s+(?:at\s+)?|,)"
_TIMES = (
    rf"{_BEFORE_CLOCK}{_CLOCK}",
    rf"(?:[T_/](?P<hour>00))?{_NAMED_ZONE}",
    rf"{_BEFORE_CLOCK}(?P<hour>00?){_HALF_DAY}{_ZONE}",
    rf"(?:[T_]|\s+){_COMPACT_CLOCK}",
)

_YEAR, _MONTH, _DAY = "(?P<year>0000)", "(?P<month>00?)", "(?P<day>00?)"
_NAME, _NTH_DAY = r"(?P<month_name>[a-z]{3,9})\.?", rf"{_DAY}(?:st|nd|rd|th)?"
_GAP = r"(?:[-/._]|[.,]?\s+|,)"
# Each form of a date, and what may follow it.
_FORMS = {
    rf"{_YEAR}(?P<dash>[-/._ ]){_MONTH}(?P=dash){_DAY}": _TIMES,
    rf"{_YEAR}[-/:_ ](?P<day_of_year>000)": (*_TIMES, f":{_CLOCK}"),
    rf"{_YEAR}(?P<month>00)(?P<day>00)": (
        *_TIMES,
        rf"(?P<style_2>)(?=0{{6}}){_COMPACT_CLOCK}",
        rf"[.,](?P<day_fraction>0+){_NAMED_ZONE}",
    ),
    rf"{_NTH_DAY}{_GAP}?{_NAME}{_GAP}?{_YEAR}": _TIMES,
    rf"{_YEAR}{_GAP}?{_NAME}{_GAP}?{_DAY}": _TIMES,
    rf"{_NAME}{_GAP}?{_NTH_DAY}{_GAP}{_YEAR}": _TIMES,
    rf"(?P<former>00?)(?P<dash>[-/.])(?P<latter>00?)(?P=dash){_YEAR}": _TIMES,
    # A month alone. With a point it would look like a decimal year.
    rf"{_YEAR}[-/](?P<month>00)": ("",),
    rf"{_MONTH}[-/]{_YEAR}": ("",),
    rf"{_NAME}{_GAP}?{_YEAR}": ("",),
    rf"{_YEAR}{_GAP}?{_NAME}": ("",),
}
_SHORT_YEAR = r"00?[-/.]00?[-/.]00(?!0)"


class Layout(NamedTuple):
    """Where the fields lie, and what the shape itself says."""

    columns: dict[str, list[int]]
    """The positions of the digits of each field that is present."""
    month: int
    """The month if it is named, else 1."""
    zone_sign: int
    afternoon: bool | None
    """Whether it says PM or AM, if either."""


@lru_cache(maxsize=1024)
def layout_of(shape: str) -> Layout:
    """Return the layout of a shape, or raise `ValueError` with the cause."""
    if len(shape) > MAX_LENGTH:
        raise ValueError(f"text over {MAX_LENGTH} characters is not a time")
    text = shape.strip()
    indent = len(shape) - len(shape.lstrip())
    for date, times in _FORMS.items():
        if start := re.match(date, text, re.IGNORECASE):
            for time in times:
                if end := re.compile(time, re.IGNORECASE).fullmatch(text, start.end()):
                    return _layout([start, end], indent)
    if re.match(_SHORT_YEAR, text):
        raise ValueError("a year of two digits is ambiguous: write it as YYYY-MM-DD")
    raise ValueError("not a date in a known form, such as 2016-12-31T23:59:60.5")


def _layout(matches: list[re.Match[str]], indent: int) -> Layout:
    found, columns = {}, {}
    for match in matches:
        for name, part in match.groupdict().items():
            if part is not None:
                found[name], start = part, indent + match.start(name)
                columns[name] = [start + i for i, character in enumerate(part) if character == "0"]
    return Layout(
        columns,
        _month_named(found["month_name"]) if "month_name" in found else 1,
        -1 if found.get("sign") == "-" else 1,
        found["half_day"] in "Pp" if "half_day" in found else None,
    )


def _month_named(text: str) -> int:
    for number, name in enumerate(MONTH_NAMES, 1):
        if name.lower().startswith(text.lower()):
            return number
    raise ValueError(f"{text!r} is not the English name of a month")
