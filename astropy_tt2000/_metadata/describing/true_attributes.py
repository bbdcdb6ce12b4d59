"""Which attributes of a column are still true, after the user has changed or copied it.

An attribute is inherited if the column has it just as it was read from a file. Otherwise it is the
user's own. ``as_read.py`` keeps the snapshot that tells the two apart.
"""

from __future__ import annotations

import operator
import re
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy.time import Time

from ..._core.text.unit_names import per_nucleon_text, unit_from
from ..as_read import DESCRIPTION, Snapshot
from ..dependence import ALONG_A_DIMENSION, BY_CHANNEL, COORDINATES, DEPENDS_ON, LIMITS, WIDTHS
from ..meta_keys import AS_READ, DESCRIBES, OUR_KEYS, OWN_NAME, OWN_TYPE, TIME_NAMES
from ..variable_attributes import Attributes, is_pointer, matches, standard_name
from .pointer_targets import chosen_channels, stated_target, texts_of, variable_named
from .provenance import History, Identity, is_declared_new, moved_channels
from .values_in_attributes import holds_values

if TYPE_CHECKING:
    from .description import Description


def true_attributes(variable: Description) -> Attributes:
    """Return a copy of a variable's attributes, without those that are outdated.

    - If it was read from a file, the file's attributes are left out where a change of name, unit,
      row shape or order of channels has made them false.
    - Otherwise, if ``UNITS`` differs from its actual unit, the attributes that depend on the unit
      are left out.
    - A ``UNITS`` that was left out is replaced by text for the new unit, if the old text said "per
      nucleon" and that still applies.
    - ``MONOTON`` is left out if the values contradict it.
    """
    unit, units_text = variable.unit, variable.stated.text("UNITS")
    names_another_unit = unit is not None and unit_from(units_text) != unit
    if variable.snapshots:
        attrs = _without_outdated(variable)
        _drop_what_has_moved(variable, attrs)
        if names_another_unit and not _has_users_units(variable):
            attrs.drop("UNITS")
    else:
        attrs = Attributes(variable.stated.meta)
        if names_another_unit:  # With no snapshot, only the text tells the old unit.
            attrs.drop(DEPENDS_ON["unit"] if units_text else "UNITS")
    if not variable.shape:  # A component such as J[:, 0] has no use for its vector's lists.
        attrs.meta = {
            k: v for k, v in attrs.meta.items() if not holds_values(variable, standard_name(k))
        }
    has_lost_units = unit is not None and attrs["UNITS"] is None
    if has_lost_units and (text := per_nucleon_text(unit, units_text)):
        attrs["UNITS"] = text  # Astropy's unit cannot say "per nucleon".
    if not is_in_order(variable.values, attrs):
        attrs.drop(DEPENDS_ON["order"])
    return attrs


def true_description(variable: Description) -> str | None:
    """Return a variable's ``info.description``, unless that is left from another quantity."""
    text = getattr(getattr(variable.values, "info", None), "description", None)
    if variable.snapshots:
        is_inherited = any(snapshot.has(DESCRIPTION, text) for snapshot in variable.snapshots)
        is_outdated = variable.identity is Identity.NEW or "CATDESC" in variable.edited
        return None if is_inherited and is_outdated else text
    # If the user has replaced the whole meta, the description may be left from a parent.
    has_new_meta = variable.stated["CATDESC"] and text
    return None if has_new_meta and any(map(_is_from_a_file, variable.table.own.values())) else text


def _is_from_a_file(variable: Description) -> bool:
    """Tell whether a variable was read from a CDF file, or is a time that `resample` made."""
    attrs = variable.stated
    return AS_READ in attrs.meta or (OWN_NAME in attrs.meta and attrs["FILLVAL"] is None)


def _without_outdated(variable: Description) -> Attributes:
    """Return the attributes of a variable that was read, less those that a change has made false.

    - Attributes that the user has set since then all stay.
    - A new quantity keeps only each ``DEPEND_n`` that fits its shape. If it is a slice of the
      variable that was read, it keeps ``AVG_TYPE`` too.
    - Any other column keeps the attributes that `_is_still_true` passes.
    - A ``DEPEND_n`` whose dimension has moved is renumbered.
    """
    is_new = variable.identity is Identity.NEW
    has_old_values = variable.history is History.AS_READ and not is_declared_new(variable)
    passed_on = f"{COORDINATES}|AVG_TYPE" if has_old_values else COORDINATES

    def stays(key: Any, value: Any) -> bool:
        if key in OUR_KEYS or value is None:
            return not (is_new and key in (OWN_NAME, OWN_TYPE))
        sources = [snapshot for snapshot in variable.snapshots if snapshot.has(key, value)]
        if not sources:  # The user set it.
            return True
        is_replaced = standard_name(key) in variable.edited  # It was set in another letter case.
        if is_replaced or (is_new and not matches(passed_on, key)):
            return False
        return any(_is_still_true(variable, key, value, snapshot) for snapshot in sources)

    attrs = Attributes({k: v for k, v in variable.stated.meta.items() if stays(k, v)})
    attrs.add_defaults(**_renumbered_coordinates(variable))
    if is_new and not has_old_values:
        attrs.meta[DESCRIBES] = None
    return attrs


def _is_still_true(variable: Description, key: str, value: Any, snapshot: Snapshot) -> bool:
    """Tell whether the attribute ``key = value``, which ``snapshot`` had, is still true.

    - ``UNITS``, limits and the like need the unit to be unchanged.
    - A label that only repeats the variable's name needs the name to be unchanged.
    - ``DISPLAY_TYPE`` needs the same number of dimensions.
    - A pointer such as ``DEPEND_1`` needs its target to fit.
    - Limits for each component need the same row shape.
    - Any other attribute stays true.
    """
    # An AVG_TYPE such as ANGLE_DEGREES implies a unit.
    names_a_unit = matches("AVG_TYPE", key) and "ANGLE" in str(value).upper()
    needs_the_unit = matches(DEPENDS_ON["unit"], key) or names_a_unit
    if needs_the_unit and _unit_of_values(variable) != snapshot.unit:
        return False
    if matches(DEPENDS_ON["name"], key) and str(value).strip() == snapshot.name:
        return variable.name == snapshot.name or variable.name.rstrip("_") in TIME_NAMES
    if matches(DEPENDS_ON["dimensions"], key):
        return len(variable.shape) == len(snapshot.shape)
    if not matches(DEPENDS_ON["row shape"], key):
        return True
    if is_pointer(key, value):
        return _target_fits(variable, standard_name(key), value.strip(), snapshot)
    return variable.shape == snapshot.shape or (matches(LIMITS, key) and np.size(value) == 1)


def _target_fits(variable: Description, pointer: str, name: str, snapshot: Snapshot) -> bool:
    """Tell whether a column can keep a pointer such as ``DEPEND_1``, which holds ``name``.

    - If the target is not in the table, the column's row shape must be as it was read.
    - Error bars must be in the column's unit, unless neither unit has changed since reading.
    - If neither variable's shape has changed since reading, the pointer stays.
    - Otherwise the target's shape must match the dimension, or the row, that it describes. The
      ``DEPEND_1`` of chosen channels is cut to match.
    """
    shape, target = variable.shape, variable_named(variable, name)
    if target is None:  # It may yet be added.
        return shape == snapshot.shape
    # ISTP wants errors in the data's unit.
    if pointer in WIDTHS and not isinstance(variable.values, Time) and variable.unit != target.unit:
        target_is_as_read = any(old.unit == target.unit for old in target.snapshots)
        if not (variable.unit == snapshot.unit and target_is_as_read):
            return False
    if shape == snapshot.shape and any(old.shape == target.shape for old in target.snapshots):
        return True
    if pointer == "DEPEND_1" and chosen_channels(variable):
        return True

    numbered = re.fullmatch(ALONG_A_DIMENSION, pointer)
    if not numbered:  # It describes the whole row, as UNIT_PTR does.
        return target.shape in (shape, shape[:1]) or target.size == 1
    dimension = int(numbered[1])  # the n of DEPEND_n
    if dimension > len(shape):
        return False
    size = shape[dimension - 1]
    # Once a dimension has gone, only its size can tell which of the old ones is left.
    is_identified = len(shape) == len(snapshot.shape) or snapshot.shape.count(size) == 1
    return is_identified and target.shape in ((size,), shape)


def _renumbered_coordinates(variable: Description) -> dict[str, str]:
    """Return the ``DEPEND_n`` attributes of a sliced column, renumbered for its present dimensions.

    In ``flux[:, 0, :]``, the old ``DEPEND_2`` becomes ``DEPEND_1``, so the result might be
    ``{"DEPEND_1": "energy"}``. Dimensions are matched by size to those that the column was read
    with. A size that occurs twice cannot be matched, and is skipped.
    """
    shape, stated, renumbered = variable.shape, variable.stated, {}
    for snapshot in variable.snapshots:
        for n, size in enumerate(shape, 1):
            size_is_unique = shape.count(size) == 1 and snapshot.shape.count(size) == 1
            if snapshot.shape == shape or not size_is_unique:
                continue
            old_pointer = f"DEPEND_{snapshot.shape.index(size) + 1}"
            target = stated_target(variable, old_pointer)
            if (
                target
                and snapshot.has(old_pointer, stated[old_pointer])
                and target.shape == (size,)
            ):
                renumbered[f"DEPEND_{n}"] = stated.text(old_pointer)
    return renumbered


def _drop_what_has_moved(variable: Description, attrs: Attributes) -> None:
    """Drop from ``attrs``, in place, what a column inherited about channels that have moved.

    An example is the ``DEPEND_1`` of ``flux[:, ::-1]``, whose energies are in the old order. Under
    its own name a column keeps its ``DEPEND_n``, since the user may have reordered those too.
    """
    if not (channels := moved_channels(variable)):
        return
    outdated = pointers_in_old_order(variable, attrs)
    if variable.identity is Identity.SAME:
        outdated = [key for key in outdated if not matches(COORDINATES, key)]
    if channels.shape == channels.old_shape:
        outdated += [key for key in map(standard_name, attrs.meta) if matches(BY_CHANNEL, key)]
    attrs.drop(*map(re.escape, set(outdated) - variable.edited))


def pointers_in_old_order(variable: Description, attrs: Attributes) -> list[str]:
    """Return the inherited pointers in ``attrs`` along whose dimension the channels have moved."""
    if not (channels := moved_channels(variable)):
        return []
    found, old_dimensions = [], range(1, len(channels.old_shape) + 1)
    for pointer, name in attrs.pointers().items():
        numbered = re.fullmatch(ALONG_A_DIMENSION, pointer)
        if not numbered or pointer in variable.edited or int(numbered[1]) > len(channels.shape):
            continue
        # The dimension that the target described when it was read: n, unless it was renumbered.
        n, family = int(numbered[1]), pointer.removesuffix(numbered[1])
        olds = [old for old in old_dimensions if variable.stated.text(f"{family}{old}") == name]
        is_cut = pointer == "DEPEND_1" and chosen_channels(variable)
        if not (is_cut or any(channels.keep_their_index(n, old) for old in olds)):
            found.append(pointer)
    return found


def labels_of_slice(variable: Description) -> list[str]:
    """Return the labels of a vector's components that a slice has, in its order, if known."""
    channels = moved_channels(variable)
    if not channels or variable.attrs["LABL_PTR_1"] is not None or is_declared_new(variable):
        return []
    labels, indices = texts_of(stated_target(variable, "LABL_PTR_1")), channels.old_indices()
    return [labels[i] for i in indices or ()] if channels.old_shape == (len(labels),) else []


def _unit_of_values(variable: Description) -> Any:
    """Return the unit that a column's numbers are in.

    That is its Astropy unit, unless the user has set ``UNITS`` without converting the column. Then
    it is that ``UNITS``: as an Astropy unit if it is recognised, and else as text.
    """
    if _has_users_units(variable):
        return unit_from(variable.stated.text("UNITS")) or variable.stated["UNITS"]
    return variable.unit


def _has_users_units(variable: Description) -> bool:
    """Tell whether the user has set ``UNITS`` on a column that still has the unit it was read with.

    That text then counts as the unit. After a conversion, the column's new unit counts.
    """
    return "UNITS" in variable.edited and any(s.unit == variable.unit for s in variable.snapshots)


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
