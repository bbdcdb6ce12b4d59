"""The attributes of several files, as those that are true of them all."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..._attributes import spellings
from ..._core.arrays.messages import quote, warn
from ..._metadata.dependence import DEPENDS_ON, LIMITS, SIDES, WIDTHS
from ..._metadata.meta_keys import TIME_ATTRIBUTES
from ..._metadata.stated_bins import stated_sides
from ..._metadata.variable_attributes import Attributes, matches, standard_name

# If files differ in one of these, the value of any one would be false of the others' rows.
_OF_ALL_ROWS = f"LOGICAL_SOURCE|COORDINATE_SYSTEM|BIN_LOCATION|{DEPENDS_ON['cadence']}"


class Stated(NamedTuple):
    """What one file says of itself, or of a variable."""

    file: str
    attrs: Attributes


def merged(what: str, statements: Sequence[Stated]) -> Attributes:
    """Return each attribute as the earliest file has it, and limits that take in all files."""
    whole = Attributes(statements[0].attrs.meta)
    known = set(map(standard_name, whole.meta))
    for _, attrs in statements[1:]:
        for key, value in attrs.as_dict().items():
            if standard_name(key) not in known:
                known.add(standard_name(key))
                whole.meta[key] = value
                if types := attrs.meta.get(TIME_ATTRIBUTES, {}).get(key):
                    whole.meta[TIME_ATTRIBUTES] = whole.meta.get(TIME_ATTRIBUTES, {}) | {key: types}
    for key in whole.meta:
        if matches(LIMITS, key):
            whole.meta[key] = _widest(standard_name(key), statements)
    for key in [key for key in whole.meta if matches(_OF_ALL_ROWS, key)]:
        if conflict := _conflict(standard_name(key), statements):
            whole.drop(standard_name(key))
            if not matches(DEPENDS_ON["cadence"], key):
                warn(
                    f"The {key.strip()} of {what} is {conflict}. "
                    "The rows are joined as they stand, with none."
                )
    return whole


def merged_for_time(what: str, statements: Sequence[Stated]) -> Attributes:
    """As `merged`, for a time. Files may differ in its type, and in how they state its bins."""
    disagreeing = _files_with_other_widths(statements)
    for stated in statements[1:]:
        stated.attrs.drop(DEPENDS_ON["time storage"], DEPENDS_ON["time unit"], "RESOLUTION")
    whole = merged(what, statements)
    if disagreeing:
        whole.drop(*SIDES, *WIDTHS)
        warn(
            f"{' and '.join(disagreeing)} state their bin widths differently (DELTA_MINUS, "
            "DELTA_PLUS or their _VAR), so the table has none. BinnedTimeSeries.read keeps each "
            "file's bins."
        )
    return whole


def _files_with_other_widths(statements: Sequence[Stated]) -> list[str]:
    """Return two files whose bin widths no single set of attributes can state, if there are any.

    A file with no widths can join one with variables of widths, which are masked in its rows.
    """
    files: dict[tuple[str | float, ...], str] = {}
    for file, attrs in statements:
        files.setdefault(tuple(stated_sides(attrs)), file)
    if not any(isinstance(side, float) and side for sides in files for side in sides):
        files.pop((0.0, 0.0), None)
    return list(files.values())[:2] if len(files) > 1 else []


def _widest(name: str, statements: Sequence[Stated]) -> Any:
    limits = [attrs[name] for _, attrs in statements if attrs[name] is not None]
    is_low = name.endswith("MIN")
    if all(isinstance(limit, str) for limit in limits):  # The limits of a time are ISO text.
        return min(limits) if is_low else max(limits)
    with suppress(TypeError, ValueError):  # They are of different kinds or lengths.
        return reduce(np.fmin if is_low else np.fmax, limits)
    return limits[0]


def _conflict(name: str, statements: Sequence[Stated]) -> str | None:
    """Name the first two files that differ in an attribute, and their values."""
    found: dict[str, str] = {}
    for file, attrs in statements:
        if attrs[name] is not None and (label := _label(attrs[name])):
            found.setdefault(label, f"{quote(attrs[name])} in {file}")
    return ", and ".join([*found.values()][:2]) if len(found) > 1 else None


def _label(value: Any) -> str:
    """'gse>Geocentric Solar Ecliptic' is 'GSE'."""
    return str(spellings.number(value)).partition(">")[0].strip().upper()
