"""The attribute entries that change when a file's times become TT2000."""

import astropy.units as u
import numpy as np

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array
from ..._core.arrays.messages import quote, warn_of_data
from ..._core.times.cdf_types import TT2000
from ..._metadata.dependence import DEPENDS_ON, LIMITS, SIDES, VIRTUAL
from ..._metadata.variable_attributes import Attributes, matches, standard_name
from ..container.cdf_file import Variable
from ..container.data_types import NUMBER_TYPES, TEXT_TYPE, TIME_TYPES
from ..container.descriptions import Value
from ..istp.bin_widths import own_unit
from ..istp.missed_leap_seconds import Header
from ..writing.time_storage import set_time_type_attributes
from .conversions_to_ns import WIDTH_TYPE, Conversion, time_conversion, width_conversion

Edits = dict[str, Value | None]
"""Changes to a variable's attributes, by name: the new entry, or None to remove it."""

_LOWEST, _HIGHEST = max(TT2000.markers) + 1, 2**63 - 1
_OF_NANOSECONDS = {"SI_CONVERSION": "1.0e-9>s", "SI_CONV": "1.0e-9>s", "FORMAT": "I20"}
_SIDES = "|".join(SIDES)
_CONVERTED_SEPARATELY = f"{LIMITS}|{_SIDES}|{VIRTUAL}"
_DURATIONS = f"{DEPENDS_ON['time unit']}|RESOLUTION"


def entry_as_tt2000(entry: Value, header: Header | None, place: str) -> Value:
    """Return an attribute entry as TT2000 if it has a CDF time type, and otherwise unchanged.

    If ``header`` is given, TT2000 values are corrected for the leap seconds that the file's writer
    did not know. ``place`` names the attribute in errors and warnings.
    """
    if not (kind := TIME_TYPES.get(entry.cdf_type)):
        return entry
    old = np.atleast_1d(entry.value)
    return Value(
        time_conversion(kind, header).convert_or_raise(old, place, "value", range(old.size)),
        TT2000.cdf_name,
    )


def time_valued_edits(variable: Variable, header: Header | None) -> Edits:
    """Return a variable's attributes, with those of a CDF time type converted to TT2000.

    ``FILLVAL``, limits such as ``VALIDMIN``, and durations such as ``DELTA_PLUS`` are left out:
    they follow the variable's own values. If ``header`` is given, TT2000 values are corrected for
    the leap seconds that the file's writer did not know.
    """
    return {
        name: entry_as_tt2000(entry, header, f"{variable.place}, attribute {quote(name)}")
        for name, entry in variable.typed_attrs.items()
        if not matches(f"FILLVAL|{LIMITS}|{_DURATIONS}", name)
    }


def limit_edits(variable: Variable, conversion: Conversion, header: Header | None) -> Edits:
    """Return the limits (``VALIDMIN``, ``SCALEMAX``...) of a time or a bin width in its new type.

    ``conversion`` is that of the variable's values, and is used for its limits, except that:

    - A time's limit of another CDF time type is converted from that type. For TT2000, ``header``
      adds the leap seconds that the file's writer did not know, if it is given.
    - A TT2000 variable's limit that is a plain number is not changed.
    - A limit outside the new type's range becomes its lowest or highest value, with a warning.
    """
    edits: Edits = {}
    for name, numbers in _numeric_attributes(variable, LIMITS).items():
        kind, to_new_type = TIME_TYPES.get(variable.typed_attrs[name].cdf_type), conversion
        if kind and kind is not variable.kind and conversion.cdf_type == TT2000.cdf_name:
            to_new_type = time_conversion(kind, header)
        elif variable.kind is TT2000 and not kind:  # The type stays, and so does such a limit.
            continue
        extreme = _HIGHEST if standard_name(name).endswith("MAX") else _LOWEST
        limits = [to_new_type.convert_or_default(number, extreme) for number in numbers]
        if variable.kind is not TT2000:  # The years 0 and 9999 turn into pad and fill.
            is_date = (numbers.real >= 0).tolist()
            pairs = zip(limits, is_date, strict=True)
            limits = [
                extreme if date and limit in TT2000.markers else limit for limit, date in pairs
            ]
        if limits.count(extreme) > numbers.tolist().count(extreme):
            warn_of_data(
                f"{variable.place}: {quote(name)} is beyond the range of {to_new_type.cdf_type}, "
                f"so it is set to that type's {'highest' if extreme > 0 else 'lowest'} value"
            )
        edits[name] = Value(limits, to_new_type.cdf_type)
    return edits


def time_type_edits(variable: Variable) -> Edits:
    """Return the edits that make an EPOCH or EPOCH16 variable's attributes describe TT2000.

    They cover ``UNITS``, ``FILLVAL``, ``FORMAT``, ``TIME_BASE``, ``TIME_SCALE`` and the like, and
    durations such as ``DELTA_PLUS`` and ``ABSOLUTE_ERROR``. Limits are left to `limit_edits`.
    """
    old = {k: v for k, v in variable.attrs.items() if not matches(_CONVERTED_SEPARATELY, k)}
    attrs = Attributes(old)
    if not isinstance(spellings.units(attrs["UNITS"]), u.UnitBase):
        attrs["UNITS"] = str(own_unit(variable))  # the unit of errors and RESOLUTION
    set_time_type_attributes(TT2000, attrs)
    if variable.attr("RESOLUTION") is None:  # The clock has not become any finer.
        attrs.drop("RESOLUTION")

    edits: Edits = {name: None for name in old if attrs[standard_name(name)] is None}
    for name, value in attrs.meta.items():
        if value is not None and value is not old.get(name):
            cdf_type = TEXT_TYPE if isinstance(value, str) else NUMBER_TYPES["f8"]
            edits |= _edits_setting(variable, name, Value(value, cdf_type))
    return edits | _width_attribute_edits(variable) | nanosecond_edits(variable, TT2000.cdf_name)


def _width_attribute_edits(variable: Variable) -> Edits:
    """Return a time's numeric ``DELTA_MINUS`` and ``DELTA_PLUS`` as INT8 nanoseconds."""
    convert = width_conversion(own_unit(variable)).convert_or_raise
    return {
        name: Value(convert(numbers, variable.place, name, range(numbers.size)), WIDTH_TYPE)
        for name, numbers in _numeric_attributes(variable, _SIDES).items()
    }


def _numeric_attributes(variable: Variable, pattern: str) -> dict[str, Array]:
    """Return, as 1-D arrays, the numeric attributes whose names match a regular expression.

    A number that is written as text counts too.
    """
    found = {}
    for name, value in variable.attrs.items():
        numbers = np.ravel(spellings.number(value) if isinstance(value, str) else value)
        if matches(pattern, name) and numbers.dtype.kind in "iufc":
            found[name] = numbers
    return found


def nanosecond_edits(variable: Variable, cdf_type: str) -> Edits:
    """Return the attributes for a time or a bin width that now holds nanoseconds.

    ``FILLVAL``, of the type ``cdf_type``, and ``UNITS`` are always set. ``SI_CONVERSION`` and
    ``FORMAT`` are set if the variable has them. A bin width always gets ``SI_CONVERSION``, in that
    spelling, since pyspedas would otherwise take its numbers for seconds.
    """
    edits = _edits_setting(variable, "FILLVAL", Value(TT2000.fill, cdf_type))
    edits |= _edits_setting(variable, "UNITS", Value("ns", TEXT_TYPE))
    for name, text in _OF_NANOSECONDS.items():
        if variable.attr(name) is not None:
            edits |= _edits_setting(variable, name, Value(text, TEXT_TYPE))
    if cdf_type == WIDTH_TYPE:
        edits["SI_CONVERSION"] = Value(_OF_NANOSECONDS["SI_CONVERSION"], TEXT_TYPE)
    return edits


def is_same(new: Value | None, old: Value | None) -> bool:
    """Tell whether two attribute entries have the same type and value. None is an absent entry."""
    if new is None or old is None or new is old:
        return new is old
    return new.cdf_type == old.cdf_type and np.array_equal(np.ravel(new.value), np.ravel(old.value))


def _edits_setting(variable: Variable, name: str, entry: Value) -> Edits:
    """Return edits that set an attribute: in each letter case that the variable has, or as new."""
    spelled = [key for key in variable.typed_attrs if standard_name(key) == standard_name(name)]
    return dict.fromkeys(spelled or [name], entry)
