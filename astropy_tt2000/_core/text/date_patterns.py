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
_CLOCK = rf"(?P<hour>00?):(?P<minute>00)(?::(?P<second>00){_FRACTION})?{_ZONE}"
_COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?{_ZONE}"
_COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_DATES = (
    r"(?P<year>0000)(?P<dash>[-/])(?P<month>00?)(?P=dash)(?P<day>00?)",
    r"(?P<year>0000)[-/](?P<day_of_year>000)",
    r"(?P<day>00?)[-/ ](?P<month_name>[a-z]{3,9})[-/ ](?P<year>0000)",
    r"(?P<year>0000)[-/ ](?P<month_name>[a-z]{3,9})[-/ ](?P<day>00?)",
    _COMPACT_DATE,
)
_PATTERNS = (
    *(rf"{date}(?:T|\s+){_CLOCK}" for date in _DATES),
    *(rf"{date}(?:T(?P<hour>00))?{_NAMED_ZONE}" for date in _DATES),
    rf"{_COMPACT_DATE}T{_COMPACT_CLOCK}",
    rf"(?P<style_2>){_COMPACT_DATE}(?=0{{6}}){_COMPACT_CLOCK}",
    rf"{_COMPACT_DATE}[.,](?P<day_fraction>0+){_NAMED_ZONE}",
)
_AMBIGUOUS = r"\s*00?[-/.]00?[-/.]00"


class Layout(NamedTuple):
    """Where the fields lie, and what the shape itself says."""

    columns: dict[str, list[int]]
    """The positions of the digits of each field that is present."""
    month: int
    """The month if it is named, else 1."""
    zone_sign: int


@lru_cache(maxsize=1024)
def layout_of(shape: str) -> Layout:
    """Return the layout of a shape, or raise `ValueError` with the cause."""
    if len(shape) > MAX_LENGTH:
        raise ValueError(f"text over {MAX_LENGTH} characters is not a time")
    text = shape.strip()
    indent = len(shape) - len(shape.lstrip())
    matches = (re.fullmatch(pattern, text, re.IGNORECASE) for pattern in _PATTERNS)
    match = next(filter(None, matches), None)
    if match is None:
        if re.match(_AMBIGUOUS, text):
            raise ValueError("the order of day and month is ambiguous: write it as YYYY-MM-DD")
        raise ValueError("not a date in a known form, such as 2016-12-31T23:59:60.5")

    found = {name: part for name, part in match.groupdict().items() if part is not None}
    columns = {
        name: [indent + i for i in range(*match.span(name)) if text[i] == "0"] for name in found
    }
    month = _month_named(found["month_name"]) if "month_name" in found else 1
    return Layout(columns, month, -1 if found.get("sign") == "-" else 1)


def _month_named(text: str) -> int:
    for number, name in enumerate(MONTH_NAMES, 1):
        if name.lower().startswith(text.lower()):
            return number
    raise ValueError(f"{text!r} is not the English name of a month")
