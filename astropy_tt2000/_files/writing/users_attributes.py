"""The attributes that the user set, and the warning for those that are not written as they are.

An attribute that a column inherited from a file is dropped quietly once it stops being true. One
that the user set is theirs to mend, so the writer compares these with what it is about to write.
"""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.arrays.messages import quote, warn_of_data
from ..._core.times.cdf_types import TYPES, CdfType
from ..._metadata.as_read import snapshots_of
from ..._metadata.dependence import DEPENDS_ON, LIMITS, VIRTUAL
from ..._metadata.describing.description import Description
from ..._metadata.describing.values_in_attributes import holds_values
from ..._metadata.meta_keys import OUR_KEYS, OUR_WIDTHS, RESAMPLED_WIDTHS
from ..._metadata.variable_attributes import POINTERS, Attributes, matches, standard_name

_CONVERTED = f"{LIMITS}|{DEPENDS_ON['time unit']}|RESOLUTION"
"""These are written in another form, such as another unit, with the same meaning."""

# Why an attribute is left out or replaced. The first pattern that matches its name counts.
_CAUSES_FOR_ANY_VARIABLE = {
    "DEPEND_(0|TIME|EPOCH0)": "the file has one time axis, which only its columns name in DEPEND_0",
    VIRTUAL: "a virtual variable needs all its components, and cannot be a time",
    "MONOTON": "the values are not in that order",
    "CATDESC": "the column has a different description, which is written as CATDESC",
}
_CAUSES_FOR_A_TIME = _CAUSES_FOR_ANY_VARIABLE | {
    LIMITS: "it is not one time that {time_type} can hold",
    DEPENDS_ON["time storage"]: "it must describe {time_type}, the time_type that is written",
    "DELTA_(MINUS|PLUS)": (
        "it is not a usable bin width, or the table has other bin widths that replace it"
    ),
    POINTERS: "the table has no variable of that name",
}
_CAUSES_FOR_DATA = _CAUSES_FOR_ANY_VARIABLE | {
    "FILLVAL": "it is not a plain number of the column's type, or an unmasked value equals it",
    "UNITS": "that text is not recognised as the column's unit",
    DEPENDS_ON["unit"]: "it is not in the column's unit, or UNITS names a different unit",
    POINTERS: "the table has no variable of that name",
}


def set_by_user(variable: Description) -> dict[Any, Any]:
    """Return the attributes that the user gave to a column or a constant.

    If it was read from a file, they are those added or changed since. Otherwise they are all its
    attributes. Those that this package itself gave to a time never count. Labels or coordinates
    that an attribute holds become a variable, so the attribute counts as that variable's name.
    """
    given, targets = variable.stated, variable.targets()
    return {
        key: targets[standard_name(key)].unique_name if standard_name(key) in targets else value
        for key, value in given.meta.items()
        if key not in OUR_KEYS and value is not None
        if standard_name(key) in variable.edited or not variable.snapshots
        if standard_name(key) in targets or not holds_values(variable, standard_name(key))
        if not (isinstance(variable.values, Time) and _is_set_by_package(key, given))
    }


def explain_unwritten(
    name: str, given: dict[Any, Any], written: Attributes, time_type: CdfType | None
) -> Iterator[str]:
    """Yield a sentence for each attribute of the user's that is left out or replaced, with why.

    ``name`` is the variable's, ``given`` has the attributes that the user set, and ``written``
    those that go into the file. ``time_type`` is the variable's CDF time type, or None if it is not
    a time. An attribute that is only converted, such as a limit in another unit, gets no sentence.
    """
    causes = _CAUSES_FOR_A_TIME if time_type else _CAUSES_FOR_DATA
    by_spelling = written.as_dict()
    for key, value in given.items():
        new = by_spelling.get(str(key).strip(), written[standard_name(key)])
        if _is_same(new, value) or (new is not None and matches(_CONVERTED, key)):
            continue
        if time_type and matches("BIN_LOCATION", key):  # `set_bin_attributes` has warned.
            continue
        found = (cause for pattern, cause in causes.items() if matches(pattern, key))
        cause = next(found, "another attribute has the same name")
        outcome = "left out" if new is None else f"written as {quote(new)}"
        yield (
            f"{key} = {quote(value)} of {quote(name)} is {outcome}, since "
            f"{cause.format(time_type=time_type and time_type.cdf_name)}."
        )


def warn_of_unwritten(sentences: list[str]) -> None:
    """Join the sentences from `explain_unwritten` into one warning, if there are any."""
    if sentences:
        warn_of_data(f"Not every attribute that you set can be written. {' '.join(sentences)}")


def _is_set_by_package(key: Any, attrs: Attributes) -> bool:
    """Tell whether a time's attribute ``key`` came from this package, and not from the user.

    Two kinds are not recorded in ``meta["cdf_as_read"]``, and would pass for the user's:

    - The bin widths that `resample` gives.
    - ``UNITS``, ``TIME_BASE`` and the like in a table that release 0.1 or 0.2 read. They are
      recognised by a ``FILLVAL`` that is the standard one of a CDF time type, as a NumPy number.
    """
    if matches(DEPENDS_ON["bins"], key):
        is_resampled = standard_name(key) in attrs.meta.get(RESAMPLED_WIDTHS, ())
        return is_resampled or attrs.text(standard_name(key)) in OUR_WIDTHS
    fill = attrs["FILLVAL"]
    has_standard_fill = isinstance(fill, np.generic) and any(_is_same(k.fill, fill) for k in TYPES)
    is_of_storage = matches(DEPENDS_ON["time storage"], key)
    return is_of_storage and has_standard_fill and not snapshots_of(attrs)


def _is_same(new: Any, old: Any) -> bool:
    """Compare two values of an attribute, apart from blanks around text and a number's type."""
    if isinstance(new, str) and isinstance(old, str):
        return new.strip() == old.strip()
    if isinstance(new, np.floating) and isinstance(old, float | np.floating):
        return str(new) == str(old) or bool(new == old)  # float32 has no exact -1e31.
    if new is old or isinstance(old, u.Quantity | Time):
        return new is old
    return bool(np.isscalar(new) and np.array_equal(np.ravel(old), np.ravel(new)))
