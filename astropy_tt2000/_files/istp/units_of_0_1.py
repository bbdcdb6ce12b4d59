"""Units in files that version 0.1 of this package wrote.

That version wrote any Astropy unit, even one that `unit_from` does not recognise.
"""

import re
from contextlib import suppress

import astropy.units as u

from ..container.cdf_file import Variable

_TIME_ATTRIBUTES = {"TIME_BASE", "TIME_SCALE", "RESOLUTION", "BIN_LOCATION"}
_COLUMN_ATTRIBUTES = {"DEPEND_0", "UNITS", "FILLVAL", "VAR_TYPE", "FIELDNAM"}


def unit_written_by_0_1(variable: Variable, time: Variable) -> u.UnitBase | None:
    """Return the Astropy unit in ``UNITS``, if version 0.1 of this package wrote the variable.

    Otherwise return None. Such a variable is recognised by three signs: it has exactly the
    attributes that 0.1 gave a new column, its time axis ``time`` has those that 0.1 gave a time,
    and ``UNITS`` is spelled just as Astropy prints that unit.
    """
    text = variable.attr("UNITS")
    if (
        variable.attr_names - {"CATDESC"} == _COLUMN_ATTRIBUTES
        and time.attr_names >= _TIME_ATTRIBUTES
        and isinstance(text, str)
        # Astropy can take hours over a huge exponent, so skip 4 digits, ** and ^, and long text.
        and not re.search(r"\d{4}|\*\*|\^|.{100}", text)
    ):
        with suppress(ValueError, TypeError, ArithmeticError):
            if (unit := u.Unit(text, parse_strict="silent")).to_string() == text:
                return None if isinstance(unit, u.UnrecognizedUnit) else unit
    return None
