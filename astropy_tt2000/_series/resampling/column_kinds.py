"""Whether a column holds angles, local times or quaternions, by its unit, name and attributes."""

import math
import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table

from ..._core.arrays.block_loop import Floats
from ..._core.text.unit_names import unit_from
from ..._metadata.dependence import TrueAttributes
from ..._metadata.table_variables import pointed_texts
from ..._metadata.variable_attributes import Attributes
from ..table_columns import kind_of

# Each pattern is matched against whole words in lower case, as `_words` gives them.
_ROUND_THE_CLOCK = (
    r"\w*mlt|(mag|s|t)?lt|lst|ltst|local( \w+){0,2} ?(time|hour)s?|\w*angle|azimuth|longitude|"
    "right ascension"
)
_DURATION = "duration|dwell|elapsed|exposure|since|spent"
_QUATERNION = r"\w*quat(ernion)?s?"
_OF_A_QUATERNION = r"err(or)?s?|sigma|unc(ertainty)?|rates?|dot|flags?"

# Texts such as "deg E" and "hours (MLT)" get no unit when they are read: a word, and remarks.
_UNIT_WORDS = {r"deg(ree)?s?|°": u.deg, r"rad(ian)?s?": u.rad, r"h|hrs?|hours?|m?lt": u.h}
_REMARK = r"[nsew]|north|south|east|west|(lat|long?)(itude)?|mag\w*|geo\w*|m?lt|utc?|local|time|to"


def full_turns(
    table: Table, name: str, attrs: TrueAttributes, declared: u.Quantity | None
) -> Floats:
    """Return a full turn in the unit of each component, or NaN for one that is no angle.

    - A unit of angle has its own turn.
    - A unit of time has 24 hours, if the component is a local time or an angle. Its column's name,
      description or ``UNITS`` may say so, or its label, or a ``declared`` turn.
    - A component with no unit has the ``declared`` turn, from ``AVG_TYPE`` or a rule. Without that,
      a column whose name is MLT is in hours.
    """
    column = table[name]
    size = math.prod(column.shape[1:])
    about = _descriptions(name, attrs)
    labels = pointed_texts(table, attrs, "LABL_PTR_1")
    texts = _units_texts(table, column, attrs)
    if declared is None and not any(texts) and _words(name) == "mlt":
        texts = ["h"] * size

    def turn(text: str, label: str) -> float:
        unit = _angle_or_other_unit(text) if column.info.unit is None else column.info.unit
        if unit is None or unit == u.one:
            return np.nan if declared is None else declared.value
        if unit.is_equivalent(u.deg):
            return u.cycle.to(unit)
        goes_round = declared is not None or _is_time_of_day([text, label, *about])
        return u.day.to(unit) if goes_round and unit.is_equivalent(u.h) else np.nan

    pairs = list(zip(texts, labels if len(labels) == size else [""] * size, strict=True))
    found = {pair: turn(*pair) for pair in set(pairs)}
    return np.array([found[pair] for pair in pairs], np.float64)


def turn_of_parent(table: Table, name: str, attrs: Attributes) -> float | None:
    """Return a full turn, if a column with no unit was cut from a vector that had an angle.

    The vector's ``UNIT_PTR`` no longer fits such a column, so its own unit is unknown.
    """
    if table[name].info.unit is not None or attrs["UNITS"] or attrs["UNIT_PTR"]:
        return None
    units = map(_angle_or_other_unit, pointed_texts(table, Attributes.of(table[name]), "UNIT_PTR"))
    return next((u.cycle.to(unit) for unit in units if unit and unit.is_equivalent(u.deg)), None)


def has_physical_unit(table: Table, name: str, attrs: Attributes) -> bool:
    """Tell integers that measure something from codes and flags.

    They have a unit, or ``UNIT_PTR`` gives one to each component. A date such as (year, day,
    millisecond) does not count.
    """
    if table[name].info.unit is not None:
        return True
    units = [unit_from(text) for text in pointed_texts(table, attrs, "UNIT_PTR")]
    return None not in units and any(unit and not unit.is_equivalent(u.s) for unit in units)


def is_quaternion(column: Any, name: str, attrs: TrueAttributes) -> bool:
    """Tell whether a column has four components, and its name or description says quaternion."""
    if kind_of(column) != "f" or math.prod(column.shape[1:]) != 4:
        return False
    if column.info.unit not in (None, u.one) or _says(_OF_A_QUATERNION, name):
        return False
    return any(_says(_QUATERNION, text) for text in _descriptions(name, attrs))


def _units_texts(table: Table, column: Any, attrs: Attributes) -> list[str]:
    """Return the text of each component's unit, from ``UNIT_PTR`` or else from ``UNITS``."""
    shape, texts = column.shape[1:], pointed_texts(table, attrs, "UNIT_PTR")
    size = math.prod(shape)
    if shape and len(texts) in (size, shape[0]) and texts:
        return np.repeat(texts, size // len(texts)).tolist()
    return [attrs.text("UNITS")] * size


def _angle_or_other_unit(text: str) -> u.UnitBase | None:
    """Return the unit in a ``UNITS`` text. That of an angle may have remarks, as in 'deg E'."""
    if (unit := unit_from(text)) is not None:
        return unit
    first, *remarks = re.findall(r"°|[a-z]+", text.lower().removeprefix("decimal")) or [""]
    is_rate_or_power = re.search(r"[/^*!]|[A-Za-z]-?\d", text)
    if is_rate_or_power or not all(re.fullmatch(_REMARK, word) for word in remarks):
        return None
    return next((unit for word, unit in _UNIT_WORDS.items() if re.fullmatch(word, first)), None)


def _descriptions(name: str, attrs: TrueAttributes) -> list[str]:
    """Return the texts that say what a column holds, the shortest kinds first."""
    return [name, *map(attrs.text, ("LABLAXIS", "FIELDNAM", "CATDESC")), attrs.description or ""]


def _is_time_of_day(texts: list[str]) -> bool:
    """Tell hours that go round the clock from a duration, by the first telling word in the texts.

    So 'local time, in hours since midnight' is one, and 'duration of a local time scan' is not.
    """
    for text in texts:
        if found := re.search(rf"\b((?P<duration>{_DURATION})|{_ROUND_THE_CLOCK})\b", _words(text)):
            return not found["duration"]
    return False


def _says(pattern: str, text: str) -> bool:
    """Tell whether a name or a description has whole words that match a pattern."""
    return bool(re.search(rf"\b({pattern})\b", _words(text)))


def _words(text: str) -> str:
    """Return a name or a description as words in lower case: 'scMLT_1' is 'sc mlt'."""
    return " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()))
