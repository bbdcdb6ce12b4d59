"""Units in files of version 0.1, which wrote any Astropy unit, even one that `unit_from` lacks."""

import re
from contextlib import suppress

import astropy.units as u

from ..container.cdf_file import Variable

_TIME_ATTRIBUTES = {"TIME_BASE", "TIME_SCALE", "RESOLUTION", "BIN_LOCATION"}
_COLUMN_ATTRIBUTES = {"DEPEND_0", "UNITS", "FILLVAL", "VAR_TYPE", "FIELDNAM"}


def unit_written_by_0_1(variable: Variable, time: Variable) -> u.UnitBase | None:
    """Parse ``UNITS`` with Astropy if version 0.1 wrote this variable. Otherwise return None.

    Such a variable has exactly the attributes that 0.1 gave a new column, its time axis ``time``
    has those that 0.1 gave a time, and ``UNITS`` is spelled just as Astropy prints that unit.
    """
    text = variable.attr("UNITS")
    if (
        variable.attr_names - {"CATDESC"} == _COLUMN_ATTRIBUTES
        and time.attr_names >= _TIME_ATTRIBUTES
        and isinstance(text, str)
        and not re.search(r"\d{4}|\*\*|\^|.{100}", text)  # A long exponent would take hours.
    ):
        with suppress(ValueError, TypeError, ArithmeticError):
            if (unit := u.Unit(text, parse_strict="silent")).to_string() == text:
                return None if isinstance(unit, u.UnrecognizedUnit) else unit
    return None
