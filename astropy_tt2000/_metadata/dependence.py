"""Which attributes of a column are still true, after the user has changed or copied it.

An attribute is inherited if the column has it just as it was read from a file. Otherwise it is the
user's own. ``as_read.py`` keeps the snapshot that tells the two apart.
"""

import math
import operator
import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time

from .._core.arrays.messages import quote, warn_of_data
from .._core.text.unit_names import is_per_nucleon, per_nucleon_text, unit_from
from .as_read import DESCRIPTION, Snapshot, snapshots_of, unstacked
from .meta_keys import AS_READ, CONSTANTS, DESCRIBES, OUR_KEYS, OWN_NAME, OWN_TYPE, TIME_NAMES
from .sample_rows import Channels, channels_of, is_real
from .table_variables import names_in, pointed_texts, row_shape, same_values, unit_in, variable_in
from .variable_attributes import Attributes, is_pointer, matches, standard_name

SIDES = ("DELTA_MINUS", "DELTA_PLUS")
WIDTHS = ("DELTA_MINUS_VAR", "DELTA_PLUS_VAR")
LIMITS = r"(VALID|SCALE|LIMITS_\w+)_?(MIN|MAX)"  # in the unit, and of the type, of their variable
VIRTUAL = r"VIRTUAL|FUNCT(ION)?|COMPONENT_\d+"
_ERRORS = "DELTA_(MINUS|PLUS)|(ABSOLUTE|RELATIVE)_ERROR"
_COORDINATES = r"DEPEND_[1-9]\d*"
_ALONG_A_DIMENSION = r"(?:DEPEND|LABL_PTR|LABEL|REPRESENTATION)_([1-9]\d*)"
_BY_CHANNEL = f"(UNIT|FORM|SCAL)_PTR|{LIMITS}"

DEPENDS_ON = {
    "name": "FIELDNAM|LABLAXIS",
    "unit": f"UNITS|UNIT_PTR|SI_CONV(ERSION)?|{_ERRORS}|{LIMITS}",
    "row shape": f"{_ALONG_A_DIMENSION}|{_BY_CHANNEL}|DELTA_(MINUS|PLUS)_VAR|SIZES",
    "dimensions": "DISPLAY_TYPE|TENSOR_ORDER",
    "range": f"{_ERRORS}|{LIMITS}",
    "errors": "DELTA_(MINUS|PLUS)_VAR",
    "data type": "FILLVAL|FORMAT|FORM_PTR",
    "order": "MONOTON",
    "cadence": "TIME_RES(OLUTION)?",
    "bins": "DELTA_(MINUS|PLUS)(_VAR)?|BIN_LOCATION",
    "time storage": "TIME_?(BASE|SCALE)|LEAP_SECONDS_INCLUDED|UNITS|SI_CONV(ERSION)?|FORMAT|"
    f"FILLVAL|{VIRTUAL}",
    "time unit": _ERRORS,
}
"""For each property of a column, a regular expression for the attributes that depend on it."""


class TrueAttributes(Attributes):
    """The attributes of a column that are still true, as `attributes_that_hold` gives them."""

    description: str | None = None
    """The column's description, unless that is inherited and no longer holds."""
    read_as: str | None = None
    """The variable's name in the file. Set only if the column has another name, and it is unclear
    whether the column is that variable renamed or a new quantity computed from it."""
    own: frozenset[str] = frozenset()
    """The upper-case names of the attributes that the user has set since it was read."""
    is_new: bool = False
    """Whether the column is known to be another quantity than the variable that was read."""
    channels: Channels | None = None
    """Its values compared with those that were read, or None if they cannot be compared."""
    are_as_read: bool | None = True
    """Whether its values are those that were read, perhaps sliced or reordered. None if unknown.
    True also where there is no doubt to settle: the user made the column or said what it is, or it
    holds no numbers."""
    component_labels: tuple[str, ...] = ()
    """The labels of a slice such as ``B[:, :3]``, which its ``LABL_PTR_1`` no longer fits."""
    misfits: tuple[str, ...] = ()
    """Each ``DEPEND_n`` that is kept, though the column's channels were reordered under its name.
    The user may have reordered the coordinate too."""


def attributes_that_hold(table: Table, name: str) -> TrueAttributes:
    """Return a copy of the attributes of a column or a constant, without those that are outdated.

    - If it was read from a file, the file's attributes are left out where a change of name, unit,
      row shape or order of channels has made them false.
    - Otherwise, if ``UNITS`` differs from its actual unit, the attributes that depend on the unit
      are left out.
    - A ``UNITS`` that was left out is replaced by text for the new unit, if the old text said "per
      nucleon" and that still applies.
    - ``MONOTON`` is left out if the values contradict it.
    """
    column = variable_in(table, name)
    attrs = TrueAttributes.of(column)
    attrs.description = getattr(getattr(column, "info", None), "description", None)
    unit = getattr(column, "unit", None)
    units_text = attrs.text("UNITS")
    names_another_unit = unit is not None and unit_from(units_text) != unit

    if snapshots := snapshots_of(attrs):
        _drop_what_has_changed(table, name, attrs, snapshots)
        if names_another_unit and not _has_users_units(unit, attrs, snapshots):
            attrs.drop("UNITS")
    else:
        if names_another_unit:  # With no snapshot, only the text tells the old unit.
            attrs.drop(DEPENDS_ON["unit"] if attrs.text("UNITS") else "UNITS")
        if attrs["CATDESC"] and attrs.description and _comes_from_a_file(table):
            # The user has replaced the whole meta. The description may be left from a parent.
            attrs.description = None
    has_lost_units = unit is not None and attrs["UNITS"] is None
    if has_lost_units and (text := per_nucleon_text(unit, units_text)):
        attrs["UNITS"] = text  # Astropy's unit cannot say "per nucleon".
    if not is_in_order(column, attrs):
        attrs.drop(DEPENDS_ON["order"])
    return attrs


def warn_of_renamed_columns(table: Table, attrs: Mapping[str, TrueAttributes]) -> None:
    """Give one warning for all columns that have the attributes of a variable of another name.

    Such a column may be that variable renamed, or a new quantity that was computed from it.
    ``attrs`` has the result of `attributes_that_hold` for each column to check. A column whose
    channels were reordered under its own name gets a warning too.
    """
    for name in (name for name in attrs if attrs[name].misfits):
        warn_of_data(
            f"The channels of {quote(name)} are in another order than when it was read, so its "
            f"{' and '.join(attrs[name].misfits)} may no longer fit. If you reordered that "
            f"coordinate too, confirm it with table[{name!r}].info.meta[{DESCRIBES!r}] = {name!r}."
        )
    doubtful = {name: own.read_as for name, own in attrs.items() if own.read_as}
    if not doubtful:
        return
    sentences = " ".join(
        f"Column {quote(name)} still has the CDF attributes of variable {quote(old)}."
        for name, old in doubtful.items()
    )
    first = next(iter(doubtful))
    home = "table" if first in table.columns else f"table.meta[{CONSTANTS!r}]"
    setting = f"{home}[{first!r}].info.meta[{DESCRIBES!r}]"
    warn_of_data(
        f"{sentences} They are used unchanged, but may not describe the column. If you only "
        f"renamed it, confirm that with {setting} = {first!r}. If it is a new quantity, set "
        f"{setting} = None, which drops all the old attributes except DEPEND_n."
    )


def warn_of_lost_per_nucleon(table: Table, attrs: Mapping[str, TrueAttributes]) -> None:
    """Warn of columns whose unit may have lost "per nucleon", which Astropy's units cannot express.

    Those are the columns that have a unit such as 1/MeV and no ``UNITS`` attribute, in a table
    where some variable's ``UNITS`` is per nucleon. They may have been computed from that variable.
    ``attrs`` has the result of `attributes_that_hold` for each column to check.
    """
    units = {name: unit_in(table, name) for name in names_in(table)}
    texts = {name: Attributes.of(variable_in(table, name)).text("UNITS") for name in units}
    # Equal units may differ in "per nucleon", but a multiple of a column shares its very object.
    stated = {id(units[name]) for name in units if texts[name]}
    doubtful = [
        name
        for name in attrs
        if not attrs[name].text("UNITS")
        and _is_per_energy(units.get(name))
        and id(units[name]) not in stated
    ]
    for name, text in texts.items():
        if doubtful and is_per_nucleon(text):
            warn_of_data(
                f"The unit of {', '.join(map(quote, doubtful))} is not per nucleon, though "
                f"{quote(name)} is in {quote(text)}. Astropy's units cannot express 'per nucleon', "
                "so a column computed from such a variable can lose it. Set info.meta['UNITS'] of "
                "the new column to its true unit, with or without '/nuc'."
            )
            return


def _is_per_energy(unit: Any) -> bool:
    """Tell whether a unit has an energy such as MeV in its denominator."""
    factors = zip(getattr(unit, "bases", ()), getattr(unit, "powers", ()), strict=True)
    return any(power < 0 and base.is_equivalent(u.eV) for base, power in factors)


def warn_of_doubtful_units(table: Table, attrs: Mapping[str, TrueAttributes]) -> None:
    """Warn of columns whose unit or labels may be wrong in a plot or an export. The cases are:

    - A column has the attributes of a variable of another name, and its values do not show that it
      is that variable renamed.
    - A column has no Astropy unit, only a ``UNITS`` text inherited from a variable of another name.
    - A column's channels were reordered, and its coordinate may not have been.
    - A column's unit may have lost "per nucleon".

    ``attrs`` has the result of `attributes_that_hold` for each column to check.
    """
    warn_of_lost_per_nucleon(table, attrs)
    unitless = [name for name in attrs if unit_in(table, name) is None]
    inherited = [
        name for name in unitless if attrs[name].text("UNITS") and "UNITS" not in attrs[name].own
    ]
    changed = [name for name in attrs if not attrs[name].are_as_read or attrs[name].misfits]
    warn_of_renamed_columns(table, {name: attrs[name] for name in inherited + changed})


def _drop_what_has_changed(
    table: Table, name: str, attrs: TrueAttributes, snapshots: list[Snapshot]
) -> None:
    """Remove from ``attrs``, in place, the file's attributes that are no longer true of a column.

    ``snapshots`` describe the column ``name`` as it was read from its file.

    - Attributes that the user has set since then all stay.
    - A new quantity, computed from the variable that was read, keeps only each ``DEPEND_n`` that
      fits its shape. If it is a slice of that variable, it keeps ``AVG_TYPE`` too.
    - Any other column keeps the attributes that `_holds` finds true.
    - Neither keeps what describes channels that have moved.

    This also sets the other fields of ``attrs``, and renumbers a ``DEPEND_n`` whose dimension has
    moved.
    """
    attrs.meta = {key: unstacked(key, value, snapshots) for key, value in attrs.meta.items()}
    sources = _sources_of(attrs, snapshots)
    attrs.own = frozenset(standard_name(key) for key in sources if not sources[key])
    is_same = _is_same_quantity(table, name, attrs, snapshots)
    attrs.is_new = is_new = is_same is False
    described = attrs.meta.get(DESCRIBES, "")
    if described != name and is_real(table.columns.get(name)):
        attrs.channels = channels_of(table, name)
        attrs.are_as_read = described is None or (attrs.channels and attrs.channels.are_as_read())
    has_old_values = attrs.are_as_read and described is not None
    if is_same is None:
        attrs.read_as = snapshots[0].name
    if is_new or "CATDESC" in attrs.own:
        _drop_inherited_description(attrs, snapshots)

    unit = _unit_of_values(variable_in(table, name), attrs, snapshots)
    moved = _moved_coordinates(table, name, attrs, snapshots)
    before = Attributes(attrs.meta)
    passed_on = f"{_COORDINATES}|AVG_TYPE" if has_old_values else _COORDINATES
    for key, its_snapshots in sources.items():
        if not its_snapshots:  # The user set this attribute.
            continue
        can_inherit = not is_new or matches(passed_on, key)
        still_true = (
            _holds(table, name, unit, key, attrs.meta[key], snapshot) for snapshot in its_snapshots
        )
        is_replaced = standard_name(key) in attrs.own  # The user set it in another letter case.
        if is_replaced or not can_inherit or not any(still_true):
            del attrs.meta[key]
    attrs.add_defaults(**moved)
    if is_new:
        attrs.meta = {k: v for k, v in attrs.meta.items() if k not in (OWN_NAME, OWN_TYPE)}
        if not has_old_values:
            attrs.meta[DESCRIBES] = None
    if attrs.channels and attrs.channels.are_as_read():
        _follow_channels(table, attrs, before, attrs.channels, has_own_name=bool(is_same))


def _follow_channels(
    table: Table, attrs: TrueAttributes, before: Attributes, channels: Channels, has_own_name: bool
) -> None:
    """Drop from ``attrs``, in place, what a column inherited about channels that have moved.

    An example is the ``DEPEND_1`` of ``flux[:, ::-1]``, whose energies are in the old order.
    ``before`` has the attributes from before any was dropped or renumbered. A column that
    ``has_own_name`` keeps its ``DEPEND_n``, which go into ``attrs.misfits``. This also sets
    ``attrs.component_labels``.
    """
    if channels.now == channels.old and channels.shape == channels.old_shape:
        return
    misplaced = []
    for pointer, target in attrs.pointers().items():
        numbered = re.fullmatch(_ALONG_A_DIMENSION, pointer)
        if numbered and pointer not in attrs.own and (n := int(numbered[1])) <= len(channels.shape):
            # The dimension that the target described when it was read: n, unless it was renumbered.
            old_ones = range(1, len(channels.old_shape) + 1)
            kind = pointer.removesuffix(numbered[1])
            olds = [old for old in old_ones if before.text(f"{kind}{old}") == target]
            if not any(channels.keep_their_index(n, old) for old in olds):
                misplaced.append(pointer)
    attrs.misfits = tuple(key for key in misplaced if has_own_name and matches(_COORDINATES, key))
    if channels.shape == channels.old_shape:
        misplaced += [key for key in map(standard_name, attrs.meta) if matches(_BY_CHANNEL, key)]
    attrs.drop(*map(re.escape, set(misplaced) - attrs.own - set(attrs.misfits)))

    labels, places = pointed_texts(table, before, "LABL_PTR_1"), channels.places()
    is_wanted = attrs["LABL_PTR_1"] is None and attrs.meta.get(DESCRIBES, "") is not None
    if is_wanted and places and channels.old_shape == (len(labels),):
        attrs.component_labels = tuple(labels[place] for place in places)


def _sources_of(attrs: Attributes, snapshots: list[Snapshot]) -> dict[str, list[Snapshot]]:
    """Return, for each attribute, the snapshots in which it had its present value.

    A snapshot describes a column as it was read from a file. So the list is empty for an attribute
    that the user has set or changed since then.
    """
    return {
        key: [snapshot for snapshot in snapshots if snapshot.has(key, value)]
        for key, value in attrs.meta.items()
        if key not in OUR_KEYS and value is not None
    }


def _drop_inherited_description(attrs: TrueAttributes, snapshots: list[Snapshot]) -> None:
    """Forget a column's ``info.description`` if it is the one that the column was read with."""
    if any(snapshot.has(DESCRIPTION, attrs.description) for snapshot in snapshots):
        attrs.description = None


def _unit_of_values(column: Any, attrs: TrueAttributes, snapshots: list[Snapshot]) -> Any:
    """Return the unit that a column's numbers are in.

    That is ``column.unit``, unless the user has set ``UNITS`` without converting the column. Then
    it is that ``UNITS``: as an Astropy unit if it is recognised, and else as text.
    """
    unit = getattr(column, "unit", None)
    if _has_users_units(unit, attrs, snapshots):
        return unit_from(attrs.text("UNITS")) or attrs["UNITS"]
    return unit


def _moved_coordinates(
    table: Table, name: str, attrs: Attributes, snapshots: list[Snapshot]
) -> dict[str, str]:
    """Return the ``DEPEND_n`` attributes of a sliced column, renumbered for its present dimensions.

    In ``flux[:, 0, :]``, the old ``DEPEND_2`` becomes ``DEPEND_1``, so the result might be
    ``{"DEPEND_1": "energy"}``. Dimensions are matched by size to those in ``snapshots``, which
    describe the column as it was read. A size that occurs twice cannot be matched, and is skipped.
    """
    shape, moved = row_shape(table, name), {}
    for snapshot in snapshots:
        for n, size in enumerate(shape, 1):
            size_is_unique = shape.count(size) == 1 and snapshot.shape.count(size) == 1
            if snapshot.shape == shape or not size_is_unique:
                continue
            old_pointer = f"DEPEND_{snapshot.shape.index(size) + 1}"
            target = attrs.target(old_pointer, names_in(table))
            is_inherited = snapshot.has(old_pointer, attrs[old_pointer])
            if target and is_inherited and row_shape(table, target) == (size,):
                moved[f"DEPEND_{n}"] = target
    return moved


def _has_users_units(unit: Any, attrs: TrueAttributes, snapshots: list[Snapshot]) -> bool:
    """Tell whether the user has set ``UNITS`` on a column that still has the unit it was read with.

    That text then counts as the unit. After a conversion, the column's new unit counts.
    """
    return "UNITS" in attrs.own and any(snapshot.unit == unit for snapshot in snapshots)


def _is_same_quantity(
    table: Table, name: str, attrs: Attributes, snapshots: list[Snapshot]
) -> bool | None:
    """Tell whether a column is the variable that was read, and not a new quantity made from it.

    The first of these that applies decides:

    1. False if the user has set ``meta["cdf_describes"]`` to None.
    2. True if it is a time, still has the variable's name, or ``cdf_describes`` is its new name.
    3. False if its row shape has changed, or its unit cannot be converted to the old one.
    4. False if the variable is still in the table, with other values.
    5. None: it may be either.

    ``snapshots`` describe the variable as it was read.
    """
    column, described = variable_in(table, name), attrs.meta.get(DESCRIBES, "")
    if described is None:
        return False
    was_renamed_by_series = OWN_NAME in attrs.meta and name.rstrip("_") in TIME_NAMES
    names = [described, *(snapshot.name for snapshot in snapshots)]
    if name in names or was_renamed_by_series or isinstance(column, Time):
        return True

    unit, shape = getattr(column, "unit", None), row_shape(table, name)
    if not any(old.shape == shape and _may_convert(old.unit, unit) for old in snapshots):
        return False
    for parent in (variable_in(table, old_name) for old_name in names):
        is_same_variable = set(snapshots_of(Attributes.of(parent))) & set(snapshots)
        if is_same_variable and not same_values(parent, column):
            return False
    return None


def _holds(table: Table, name: str, unit: Any, key: str, value: Any, snapshot: Snapshot) -> bool:
    """Tell whether the attribute ``key = value`` from a file is still true of the column ``name``.

    ``unit`` is the column's unit now, and ``snapshot`` describes the column as it was read.

    - ``UNITS``, limits and the like need the unit to be unchanged.
    - A label that only repeats the variable's name needs the name to be unchanged.
    - ``DISPLAY_TYPE`` needs the same number of dimensions.
    - A pointer such as ``DEPEND_1`` needs its target to fit.
    - Limits for each component need the same row shape.
    - Any other attribute stays true.
    """
    shape = row_shape(table, name)
    # An AVG_TYPE such as ANGLE_DEGREES implies a unit.
    names_a_unit = matches("AVG_TYPE", key) and "ANGLE" in str(value).upper()
    if (matches(DEPENDS_ON["unit"], key) or names_a_unit) and unit != snapshot.unit:
        return False
    if matches(DEPENDS_ON["name"], key) and str(value).strip() == snapshot.name:
        return name == snapshot.name or name.rstrip("_") in TIME_NAMES
    if matches(DEPENDS_ON["dimensions"], key):
        return len(shape) == len(snapshot.shape)
    if not matches(DEPENDS_ON["row shape"], key):
        return True
    if is_pointer(key, value):
        return _still_fits(table, name, standard_name(key), value.strip(), snapshot)
    return shape == snapshot.shape or (matches(LIMITS, key) and np.size(value) == 1)


def _still_fits(table: Table, name: str, pointer: str, target: str, snapshot: Snapshot) -> bool:
    """Tell whether a column can keep a pointer such as ``DEPEND_1``, which names ``target``.

    ``name`` is the column, and ``snapshot`` describes it as it was read from its file.

    - If the target is not in the table, the column's row shape must be as it was read.
    - Error bars must be in the column's unit, unless neither unit has changed since reading.
    - If neither variable's shape has changed since reading, the pointer stays.
    - Otherwise the target's shape must match the dimension, or the row, that it describes.
    """
    column, other = variable_in(table, name), variable_in(table, target)
    if other is None:  # It may yet be added.
        return row_shape(table, name) == snapshot.shape
    shape, target_shape = row_shape(table, name), row_shape(table, target)
    target_as_read = snapshots_of(Attributes.of(other))
    if pointer in WIDTHS and not isinstance(column, Time):  # ISTP wants errors in the data's unit.
        unit, target_unit = getattr(column, "unit", None), getattr(other, "unit", None)
        unchanged = unit == snapshot.unit and any(old.unit == target_unit for old in target_as_read)
        if unit != target_unit and not unchanged:
            return False
    if shape == snapshot.shape and any(old.shape == target_shape for old in target_as_read):
        return True

    numbered = re.fullmatch(_ALONG_A_DIMENSION, pointer)
    if not numbered:  # It describes the whole row, as UNIT_PTR does.
        return target_shape in (shape, shape[:1]) or math.prod(target_shape) == 1
    dimension = int(numbered[1])  # the n of DEPEND_n
    if dimension > len(shape):
        return False
    size = shape[dimension - 1]
    # Once a dimension has gone, only its size can tell which of the old ones is left.
    is_identified = len(shape) == len(snapshot.shape) or snapshot.shape.count(size) == 1
    return is_identified and target_shape in ((size,), shape)


def _comes_from_a_file(table: Table) -> bool:
    """Tell whether a table has a variable read from a CDF file, or a time that `resample` made."""
    for name in names_in(table):
        attrs = Attributes.of(variable_in(table, name))
        is_resampled_time = OWN_NAME in attrs.meta and attrs["FILLVAL"] is None
        if AS_READ in attrs.meta or is_resampled_time:
            return True
    return False


def _may_convert(old: Any, new: Any) -> bool:
    """Tell whether one unit might be converted to another. It might, if either is None."""
    return old is None or new is None or old.is_equivalent(new, u.temperature())


def is_in_order(column: Any, attrs: Attributes) -> bool:
    """Tell whether values rise or fall as ``MONOTON`` says. True if it says neither.

    Rows of several values may be in order within each row, or from row to row.
    """
    claim = attrs.text("MONOTON").upper()
    if not claim.startswith(("INC", "DEC")) or not column.shape:
        return True
    if np.any(getattr(column, "mask", False)):  # Fill is out of order.
        return False
    values = column if isinstance(column, Time) else np.asarray(column)
    comes_first = operator.lt if claim.startswith("INC") else operator.gt
    if values.ndim == 1 or not values.size:
        return bool(np.all(comes_first(values[:-1], values[1:])))
    if np.all(comes_first(values[:, :-1], values[:, 1:])):
        return True
    # Compare neighbouring rows at their first difference, so that (year, day, second) rises.
    rows = values.reshape(len(values), -1)
    first_difference = (rows[:-1] != rows[1:]).argmax(axis=1)
    deciding = (np.arange(len(rows) - 1), first_difference)
    return bool(np.all(comes_first(rows[:-1][deciding], rows[1:][deciding])))
