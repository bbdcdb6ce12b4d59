"""What the words in a variable's name and descriptions suggest about it.

Words may decide whether to warn. They decide a number in two cases only: quaternions, and hours
that wrap at 24. Each pattern here is matched against whole words, as `words` gives them.
"""

import re

import astropy.units as u

from .._core.text.unit_names import unit_from
from .variable_attributes import Attributes

_ROUND_THE_CLOCK = (
    r"\w*mlt|(mag|s|t)?lt|lst|ltst|local( \w+){0,2} ?(time|hour)s?|(hour)?angle|azimuth|"
    "longitude|right ascension"
)
_DURATION = "duration|dwell|elapsed|exposure|since|spent"

_QUATERNION = r"(\w*quaternions?|(att|sc)?quats?)"
_ERROR = (
    r"(\w?err|errors?|sigma\w?|unc|uncert(aint(y|ies))?|std|stdd?ev|stderr|standard deviations?)"
)
_OF_A_QUATERNION = rf"({_ERROR}|rates?|dot|derivatives?|flags?)"
_NOT_AN_ERROR_BAR = (
    "flags?|codes?|err(or)? counts?|counters?|bits?|status|pointing|conductivity|conductance"
)

_CODE = (
    r"\w*(flag|mode|status|quality|mask)s?|bits?|bitfield|states?|codes?|ids?|identifier|"
    "indicators?|sectors?|counter|sequence|phase|product|config(uration)?|"
    "instrument range|year|month|doy|day of (the )?(year|month)|(orbit|record|packet|spin) number"
)
_FLAG = r"\w*(flag|quality|bitmask)s?|status"
_COUNTS = "cps|c(ou)?nts?|dn"

_EDGE = "(start|begin(ning)?|end|stop)"
_SPAN = (
    "(interval|bin|period|window|exposure|accumulation|integration|acquisition|average|spectrum|"
    "sweep|scan|spin|measurement|sample|record|frame|cycle|minute|hour)s?"
)
_AT_AN_EDGE = rf"{_EDGE} of( \w+){{0,4}} {_SPAN}|{_EDGE} times?|{_SPAN} {_EDGE}"
_NOT_AT_AN_EDGE = (
    rf"cent(er|re)e?d?|mid(dle|point)?|halfway|(since|from|after)( \w+){{0,2}} {_EDGE}"
)

# A UNITS such as "deg E" or "hours (MLT)" gives a column no Astropy unit. Here it is understood as
# one of _UNIT_WORDS, followed by any number of words that match _REMARK.
_UNIT_WORDS = {r"deg(ree)?s?|°": u.deg, r"rad(ian)?s?": u.rad, r"h|hrs?|hours?|m?lt": u.h}
_REMARK = r"[nsew]|north|south|east|west|(lat|long?)(itude)?|mag\w*|geo\w*|m?lt|utc?|local|time|to"

# These choose the panels of a default plot, from the name and the LABLAXIS of a variable.
OF_A_SUMMARY = {"omni", "magnitude", "total", "gse"}
"""Among variables with the same unit and shape, one with such a word is preferred."""
OF_SUPPORT = {"bg", "background", "err", "error", "sigma", "uncertainty", "spintone"}
OF_SUPPORT |= {"flag", "flags", "quality", "status", "mode", "sector", "sweep", "spinphase"}
"""A variable with such a word says how the measurement went, and not what was measured."""
OF_TIME = {"time", "epoch", "met", "year", "month", "day", "doy", "hour", "minute", "second"}


def word_set(text: str) -> set[str]:
    """Return the words of a text in lower case. 'ionFlux' and 'GSEFlux' are two each."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)}


def words(text: str) -> str:
    """Return a name or a description as words in lower case: 'scMLT_1' is 'sc mlt'."""
    return " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()))


def _says(pattern: str, *texts: str) -> bool:
    """Tell whether any of these names or descriptions has whole words that match a pattern."""
    return any(re.search(rf"\b({pattern})\b", words(text)) for text in texts)


def is_time_of_day(texts: list[str]) -> bool:
    """Tell whether ``texts`` describe hours that wrap at 24, such as local time, or a duration.

    The first keyword of either kind decides. So 'local time, in hours since midnight' gives True,
    and 'duration of a local time scan' gives False. With no keyword, the result is False.
    """
    for text in texts:
        if found := re.search(rf"\b((?P<duration>{_DURATION})|{_ROUND_THE_CLOCK})\b", words(text)):
            return not found["duration"]
    return False


def is_mlt(name: str) -> bool:
    """Tell whether a name alone says magnetic local time, which needs no unit to be hours."""
    return words(name) == "mlt"


def unit_in_words(text: str) -> u.UnitBase | None:
    """Parse a ``UNITS`` text, and return its unit or None.

    Degrees, radians and hours are also recognised with extra words, as in 'deg E' or 'hours (MLT)'.
    """
    if (unit := unit_from(text)) is not None:
        return unit
    first, *remarks = re.findall(r"°|[a-z]+", text.lower().removeprefix("decimal")) or [""]
    is_rate_or_power = re.search(r"[/^*!]|[A-Za-z]-?\d", text)
    if is_rate_or_power or not all(re.fullmatch(_REMARK, word) for word in remarks):
        return None
    return next((unit for word, unit in _UNIT_WORDS.items() if re.fullmatch(word, first)), None)


def is_called_a_quaternion(name: str, descriptions: list[str]) -> bool:
    """Tell whether a variable is said to be a quaternion, and not the error or the rate of one."""
    of_one = (
        rf"{_OF_A_QUATERNION} (of|in|on|for)( \w+){{0,3}} {_QUATERNION}|"
        f"{_QUATERNION} {_OF_A_QUATERNION}"
    )
    is_another_thing = _says(_OF_A_QUATERNION, name) or _says(of_one, *descriptions)
    return _says(_QUATERNION, name, *descriptions) and not is_another_thing


def hints_at_a_quaternion(name: str) -> bool:
    """Tell whether a name has a word that only ends as one for a quaternion does, as 'GEIquat'."""
    return _says(r"(?!equat)\w+quats?", name) and not _says(_OF_A_QUATERNION, name)


def is_called_an_error(name: str, descriptions: list[str]) -> bool:
    """Tell whether a variable is said to be a sigma or an uncertainty.

    Only the start of a description counts, since that of a measurement may go on to mention its
    errors: "Density, from a fit with errors under 10%".
    """
    starts = [
        " ".join(words(re.split(r"[,;:(]| with ", text)[0]).split()[:4]) for text in descriptions
    ]
    return _says(_ERROR, name, *starts) and not _says(_NOT_AN_ERROR_BAR, name)


def is_called_a_code(name: str, descriptions: list[str]) -> bool:
    """Tell whether integers are said to be flags, modes, counters or dates, which have no mean.

    ``descriptions`` include ``UNITS``. They do not count if one of them starts by saying that the
    values are counts, as "Counts in survey mode" does. Nor does the mode in ``counts_burst_mode``.
    """
    are_counts = any(re.match(rf"({_COUNTS})\b", words(text)) for text in descriptions)
    if _says("counts|cps|rates?|flux", name):
        return _says(r"\w*(flag|status|quality|mask)s?", name)
    return _says(_CODE, name) or (_says(_CODE, *descriptions) and not are_counts)


def is_called_a_flag(name: str, descriptions: list[str]) -> bool:
    """Tell whether codes are said to mark samples as good or bad, as modes and counters do not."""
    return _says(_FLAG, name) or (_says(_FLAG, *descriptions) and not _says(_CODE, name))


def is_called_a_dose(name: str, descriptions: list[str]) -> bool:
    """Tell whether a variable is said to be a dose of radiation, whose unit rad is no angle."""
    return _says(r"\w*dos(es?|age|imet\w*)|tid", name, *descriptions) and not _says("angles?", name)


def describes_an_edge(attrs: Attributes, description: str | None = None) -> bool:
    """Tell whether a time is said to be the start or the end of an interval.

    ``attrs`` and ``description`` are those of the time. "Seconds since the start of the hour" and
    "midpoint between start and end times" do not count.
    """
    texts = [description or "", *map(attrs.text, ("CATDESC", "FIELDNAM", "VAR_NOTES"))]
    return any(_says(_AT_AN_EDGE, text) and not _says(_NOT_AT_AN_EDGE, text) for text in texts)
