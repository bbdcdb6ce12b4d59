"""The values of time attributes, from the ways in which files spell them.

Each function returns the standard form, or the value as it was written if it is not understood.
"""

import datetime
import re
from typing import Any

import astropy.units as u
import numpy as np

from .._core.leap_seconds.table import LeapSecondTable
from .._core.text.unit_names import unit_from
from .._routines.text_and_fields import encode

BASES = {
    "0 AD": "0AD|AD0|0|0000|YEAR0",
    "1900": "1900",
    "1970": "1970|POSIX|UNIX",
    "J2000": r"J2000(\.0)?",
    "4714 BC": "4714BCE?|JULIAN(DAY|DATE)?|JD",
}
SCALES = {
    "TT": "TT|(SAMEAS)?TDT|TERRESTRIAL(DYNAMICAL)?TIME",
    "TAI": "TAI|(SAMEAS)?IAT|INTERNATIONALATOMICTIME",
    "UTC": "UTC|INCLUDESLEAPSECONDS|COORDINATEDUNIVERSALTIME|UNIVERSALTIMECOORDINATED",
    "TDB": "TDB|(SAMEAS)?(SPICE)?ET|BARYCENTRICDYNAMICALTIME",
    "GPS": "GPS(TIME)?",
    "UT1": "UT1",
    "TCB": "TCB|BARYCENTRICCOORDINATETIME",
    "TCG": "TCG|GEOCENTRICCOORDINATETIME",
    "EME1950": "EME1950",
}
_POSITIONS = {
    "Topocenter": "TOPOCENT(ER|RE|RIC)|LOCAL",
    "Geocenter": "GEOCENT(ER|RE|RIC)",
    "Rotating Earth Geoid": "(ROTATING)?(EARTH)?GEOID",
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_ISO_DURATION = re.compile(
    rf"P(?:({_NUMBER})D)?(?:T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?", re.IGNORECASE
)


def scalar(value: Any) -> Any:
    """Return one attribute entry as a plain value, or None if it is blank."""
    if isinstance(value, u.Quantity | u.UnitBase):
        return value
    if isinstance(value, list | tuple | np.ndarray) and np.size(value) == 1:
        value = np.ravel(value)[0]
    if isinstance(value, np.floating):
        value = float(str(value))  # float32's 0.1 was meant as 0.1
    elif isinstance(value, np.integer | np.character):
        value = value.item()
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return (value.strip(" \t\r\n\0") or None) if isinstance(value, str) else value


def time_base(value: Any) -> str:
    """Return one of ``BASES``, or a date."""
    if isinstance(value, datetime.date | np.datetime64):
        return str(encode(value, table=LeapSecondTable.builtin()))
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return _standard(re.sub(r"(?i)^(fixed|flexible)\s*:\s*", "", text), BASES)


def time_scale(value: Any) -> str:
    """Return one of ``SCALES``."""
    return _standard(str(value), SCALES)


def reference_position(value: Any) -> str:
    """Return a standard position, or the name of a spacecraft."""
    return _standard(str(value), _POSITIONS)


def step_list(value: Any) -> str:
    """Return one string, from one or several entries."""
    return ",".join(map(str, np.ravel(value)))


def units(value: Any) -> Any:
    """Return a unit of time."""
    if not isinstance(value, str):
        return value
    # Old files shout, and nobody counts time in megaseconds or siemens.
    unit = unit_from(value.lower())
    return unit if unit is not None and unit.is_equivalent(u.s) else value


def number(value: Any) -> Any:
    """Return a float."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return value


def quantity(value: Any, default_unit: Any) -> Any:
    """Return a time quantity from ``1s``, ``15258 ns``, ``PT0.5S`` or a bare number."""
    if isinstance(value, u.Quantity):
        return value
    text = str(value)
    if (match := _ISO_DURATION.fullmatch(text.replace(",", "."))) and any(match.groups()):
        sizes = zip(match.groups("0"), (86_400, 3600, 60, 1), strict=True)
        return sum(float(part) * seconds for part, seconds in sizes) * u.s
    if match := re.fullmatch(rf"\+?({_NUMBER})\s*(\D*)", text):
        unit = units(match[2]) if match[2] else default_unit
        if isinstance(unit, u.UnitBase):
            return float(match[1]) * unit
    return value


def _standard(text: str, names: dict[str, str]) -> str:
    """Look up a name, and the gloss in brackets that may follow it: 'Terrestrial Time (TT)'."""
    parts = re.sub(r"[\s_]|\.(?!\d)", "", text).upper().rstrip(")").split("(", 1)
    found = [
        next((name for name, pattern in names.items() if re.fullmatch(pattern, part)), None)
        for part in parts
    ]
    return found[0] if found[0] and found[-1] == found[0] else text
