"""Units as CDF files spell them."""

import re
import warnings
from functools import lru_cache

import astropy.units as u

_PREFIXES = {"": "", "milli": "m", "micro": "u", "nano": "n", "pico": "p"}
_WORDS = {
    **{
        start + word: short + "s"
        for long, short in _PREFIXES.items()
        for start in (long, short)
        for word in ("sec", "secs", "second", "seconds")
    },
    **dict.fromkeys(("mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("day", "days"), "d"),
    **dict.fromkeys(("deg", "degree", "degrees"), "deg"),
    **dict.fromkeys(("sr", "str", "ster"), "sr"),
    **dict.fromkeys(("count", "counts"), "ct"),
    **dict.fromkeys(("volt", "volts"), "V"),
    **dict.fromkeys(("pascal", "pascals"), "Pa"),
    "cc": "cm3",
}
_REWRITES = (
    (r"(?i)\s*\(UTC?\)$", ""),
    (r"(?i)^deg(rees?)?[ _]?K$", "K"),
    (r"(?i)^deg(rees?)?[ _]?C$", "deg_C"),
    (r"![EU](-?\d)!N", r"^\1 "),  # IDL's superscripts
    (r"^(#|particles|ions|)\s*/", "1/"),
    (r"^N\s*/\s*(cm\W*3|cc)$", "cm-3"),  # a number density, not newtons
    (r"^(#|particles|ions)\s+", ""),
)
# Astropy reads all of these, but in a file they may be Celsius, an L shell, a pitch angle or
# "not applicable". A long exponent would take hours to work out.
_DOUBTFUL = re.compile(r"^(C|L|PA|N/A|n/a|NA|na)$|[^\s\d.]\s*\d{4}|.{100}")
_IN_FULL = {"C": "coulomb", "L": "liter", "N": "newton", "PA": "petaampere"}


@lru_cache(maxsize=256)
def unit_from(text: str) -> u.UnitBase | None:
    """Return the unit that a ``UNITS`` attribute names, or None if that is not certain."""
    text = " ".join(text.split())
    if not text or _DOUBTFUL.search(text):
        return None
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    text = re.sub("[A-Za-z]+", lambda word: _WORDS.get(word[0].lower(), word[0]), text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", u.UnitsWarning)  # about style, such as a/b/c
        try:
            unit = u.Unit(text.strip())
            return unit if getattr(unit, "scale", 1) > 0 else None
        except (ValueError, TypeError, ArithmeticError):
            return None


def unit_text(unit: u.UnitBase) -> str:
    """Return a ``UNITS`` attribute that `unit_from` reads back as this unit."""
    text = unit.to_string() or " "
    if isinstance(unit, u.CompositeUnit) and unit.scale != 1:  # Astropy prints only six digits.
        text = f"{float(unit.scale)!r} {u.CompositeUnit(1, unit.bases, unit.powers)}"
    if unit_from(text) == unit:
        return text
    return re.sub("[A-Za-z]+", lambda word: _IN_FULL.get(word[0], word[0]), text)
