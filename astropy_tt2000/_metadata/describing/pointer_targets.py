"""The variable that an attribute such as ``DEPEND_1`` means, in whatever table its column is.

A name is not enough, since two files may both call their labels ``metavar0``. So a column that is
read or resampled carries ``meta["cdf_targets"] = {name: {text: True}}``, where the text is:

- for a constant, a packed copy of it and of the constants that it points to;
- for a column, which is too large to copy, that column's ``meta["cdf_id"]``;
- for a variable that the table lacked, "absent".

The table records the same in ``meta["cdf_constants_as_read"]``, with a checksum for each of its
other constants. A column is *at home* if that record has nothing but what the column carries. It
then follows the table's variable of that name, so the user can replace a constant. Elsewhere it
follows its own copy.

The texts are keys, so that ``vstack`` and ``join`` merge them without a conflict.
"""

from __future__ import annotations

import json
import zlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.arrays.messages import quote
from ..meta_keys import AS_READ, CONSTANTS, CONSTANTS_AS_READ, DATA_SET, ID, TARGETS
from ..packed_text import fingerprint, pack, unpack
from ..table_columns import is_real, kind_of
from ..table_variables import same_values
from ..variable_attributes import is_pointer, matches, padded_name
from .provenance import History, moved_channels
from .values_in_attributes import constant_from, holds_values

if TYPE_CHECKING:
    from .description import Description, TableDescription

_ABSENT = "absent"


def _is_packed(text: str) -> bool:
    """Tell whether a carried text is the copy of a constant, and not an id or a checksum."""
    return text.startswith("{")


def is_link(key: Any, value: Any) -> bool:
    """Tell whether an attribute names a variable, other than the time axis."""
    return is_pointer(key, value) and not matches("DEPEND_0", key)


def target_of(variable: Description, pointer: str) -> Description | None:
    """Return the variable that a true attribute names or holds, or None."""
    value = variable.attrs[pointer]
    if not isinstance(value, str) and holds_values(variable, pointer):
        return constant_from(variable, pointer)
    target = variable_named(variable, value.strip()) if is_link(pointer, value) else None
    if target and pointer == "DEPEND_1" and (chosen := chosen_channels(variable)):
        return _cut(target, chosen, variable)
    return target


def stated_target(variable: Description, pointer: str) -> Description | None:
    """Return the variable that an attribute names, whether or not the attribute is still true."""
    return variable_named(variable, variable.stated.text(pointer))


def variable_named(variable: Description, name: str) -> Description | None:
    """Return the variable that ``name`` means in the attributes of ``variable``, or None."""
    found = variable.table.found
    if name and (variable, name) not in found:
        found[variable, name] = _find(variable, name)
    return found.get((variable, name))


def _find(variable: Description, name: str) -> Description | None:
    """Do the work of `variable_named`."""
    if variable.cut_from:
        whole, indices = variable.cut_from
        target = variable_named(whole, name)
        is_by_channel = target and target.shape == whole.shape
        return _cut(target, indices, variable) if target and is_by_channel else target
    if variable.packed_text:
        return _unpacked(variable, name, variable.packed_text)
    table = variable.table
    namesake = table.own.get(padded_name(name, table.own) or "")
    copies = [text for text in _carried(variable, name) if _is_packed(text)]
    is_column = namesake and not namesake.is_constant
    if copies and not (namesake and is_column and may_be_meant(variable, name, namesake)):
        return _own_constant(variable, name, None if is_column else namesake, copies)
    if copies and len(copies) < len(_carried(variable, name) - {_ABSENT}):
        variable.warn(
            f"{variable.place} was stacked from tables in some of which {quote(name)} is a "
            "constant, so those rows lack it. Read the files in one call."
        )
    if namesake and may_be_meant(variable, name, namesake):
        _warn_if_unproven(variable, name, namesake)
        return namesake
    return _renamed_column(variable, name)


def _carried(variable: Description, name: str) -> set[str]:
    """Return the texts that a column carries for the variable ``name``."""
    return set(variable.stated.meta.get(TARGETS, {}).get(name, ()))


def _recorded(table: TableDescription, name: str) -> set[str]:
    """Return the texts that the table's own columns carried for the variable ``name``."""
    return set(table.table.meta.get(CONSTANTS_AS_READ, {}).get(name, ()))


def _is_at_home(variable: Description, name: str) -> bool:
    """Tell whether the table's variable ``name`` came with this column, and with no other."""
    recorded = _recorded(variable.table, name)
    return bool(recorded) and recorded <= _carried(variable, name)


def _is_claimed_by_another(variable: Description, name: str) -> bool:
    """Tell whether a column from elsewhere than ``variable`` points to ``name`` too."""
    return any(
        name in other.stated.pointers().values()
        and not _carried(other, name) & _carried(variable, name)
        for other in variable.table.columns.values()
    )


def may_be_meant(variable: Description, name: str, candidate: Description) -> bool:
    """Tell whether ``candidate`` may be the variable that ``variable`` calls ``name``.

    It is not if it came from another file. One that the user made is, unless another column of
    the table has the better claim to it.
    """
    carried, ids = _carried(variable, name), set(candidate.stated.meta.get(ID, ()))
    if not carried:
        return True
    if ids and carried != {_ABSENT}:
        return bool(ids & carried)
    ours, theirs = (set(one.stated.meta.get(DATA_SET, ())) for one in (variable, candidate))
    if ours and theirs and (carried == {_ABSENT} or ours.isdisjoint(theirs)):
        return bool(ours & theirs)
    return _is_at_home(variable, name) or not _is_claimed_by_another(variable, name)


def _warn_if_unproven(variable: Description, name: str, namesake: Description) -> None:
    """Warn if a column that was stored before release 0.6 points to a later read's variable."""
    is_old = variable.snapshots and not variable.is_constant and TARGETS not in variable.stated.meta
    pointers = {key for key, target in variable.stated.pointers().items() if target == name}
    if is_old and pointers - variable.edited and (recorded := _recorded(variable.table, name)):
        its_own = (
            {_packed(namesake, name)} if namesake.is_constant else namesake.stated.meta.get(ID)
        )
        if recorded & set(its_own or ()):
            variable.warn(
                f"{variable.place} was read by an earlier release, and the {quote(name)} that it "
                "names came with other columns, so it may be another file's. Read that column "
                "again, or join the tables with combine."
            )


def was_left_behind(variable: Description, name: str) -> bool:
    """Tell whether a column was parted from the column ``name``, or met another file's."""
    carried = _carried(variable, name)
    if variable_named(variable, name) or any(_is_packed(text) for text in carried):
        return False
    return bool(carried - {_ABSENT}) or padded_name(name, variable.table.own) is not None


def _renamed_column(variable: Description, name: str) -> Description | None:
    """Find the coordinate ``name`` under another name, such as the ``energy_1`` of ``hstack``."""
    is_coordinate = any(
        key.startswith("DEPEND") and target == name
        for key, target in variable.stated.pointers().items()
    )
    for column in variable.table.columns.values() if is_coordinate else ():
        is_unsliced = all(column.shape == snapshot.shape for snapshot in column.snapshots)
        if _carried(variable, name) & set(column.stated.meta.get(ID, ())) and is_unsliced:
            moved = moved_channels(column)
            if column.history is History.AS_READ and not moved:
                return column
    return None


def _own_constant(
    variable: Description, name: str, in_table: Description | None, copies: list[str]
) -> Description | None:
    """Choose between the constant ``in_table`` and the ``copies`` of it that a column carries.

    There are several copies if tables were stacked. The first case that applies decides:

    1. A column at home follows the table, where the user may have replaced or deleted the constant.
    2. So does one whose constant the user has evidently replaced.
    3. Copies that differ give none.
    4. The table's constant serves if it is the same as the copy. Otherwise the copy does.
    """
    # A constant brings those that it points to, and a join may have replaced one of them.
    inner = {other for text in copies for other in json.loads(text)} - {name}
    inner_are_unique = all(len(_recorded(variable.table, other)) < 2 for other in inner)
    is_at_home = _is_at_home(variable, name) and inner_are_unique
    if is_at_home and (len(copies) == 1 or not in_table):
        return in_table
    if in_table and _is_replaced(in_table) and (is_at_home or _is_replaced_for(variable, name)):
        return in_table
    first, *others = (unpack(text)[name] for text in sorted(copies))
    if not all(same_values(first, other) for other in others):
        variable.warn(
            f"{variable.place} was stacked from tables that differ in {quote(name)}, so no one "
            f"{quote(name)} fits all its rows, and none is used. Read the files in one call, which "
            "makes it a column, or keep the tables apart."
        )
        return None
    are_same_labels = in_table and kind_of(first) in "SU" and same_values(first, in_table.values)
    if in_table and (is_at_home or are_same_labels or _packed(in_table, name) in copies):
        return in_table
    return _unpacked(variable, name, min(copies))


def _is_replaced_for(variable: Description, name: str) -> bool:
    """Tell whether the user's constant ``name`` is meant for a column that is not at home.

    It is if the table never had one of that name, and no other column claims it. After a join of
    tables that both had one, that cannot be known, so this warns.
    """
    recorded = _recorded(variable.table, name) - {_ABSENT}
    if recorded & _carried(variable, name):
        variable.warn(
            f"The constant {quote(name)} was replaced, but columns from several files point to "
            f"that name, so {variable.place} keeps its own. To give it the new values, put them in "
            f"its attribute that names {quote(name)}."
        )
    return not (recorded or _is_claimed_by_another(variable, name))


def _is_replaced(constant: Description) -> bool:
    """Tell whether the user, and no file, gave a table's constant its values."""
    name = constant.name.strip()
    recorded = _recorded(constant.table, name) - {_ABSENT}
    if not recorded:
        return not constant.snapshots
    copies = (unpack(text)[name] for text in recorded if _is_packed(text))
    is_a_copy = any(same_values(copy, constant.values) for copy in copies)
    return not (is_a_copy or _checksum(constant.values) in recorded)


def _checksum(values: Any) -> str:
    """Return a checksum of a constant's numbers or text."""
    return f"{zlib.crc32(np.asarray(values).tobytes()):x}" if kind_of(values) not in "O" else ""


def _unpacked(owner: Description, name: str, text: str) -> Description | None:
    """Return the constant ``name`` from a packed text, or None if that lacks it."""
    values = unpack(text).get(name)
    if values is None:
        return None
    return owner.table.added((name, text), owner, name, values, packed_text=text)


def _packed(constant: Description, name: str) -> str:
    """Return a constant that is pointed to as ``name``, and those that it points to, as text."""
    if constant.packed_text:
        return constant.packed_text
    pending, found = [(name, constant)], {}
    for name, one in pending:
        if name not in found:
            found[name] = one.values
            targets = ((n, variable_named(one, n)) for n in _linked_names(one))
            pending += [(n, target) for n, target in targets if target and target.is_constant]
    return pack(found)


def _linked_names(variable: Description) -> list[str]:
    """Return the names that a variable's attributes point to, other than the time axis."""
    return [name for key, name in variable.stated.pointers().items() if key != "DEPEND_0"]


def carry_targets(
    columns: Mapping[Description, Any], table_meta: dict[str, Any], lags: bytes = b""
) -> None:
    """Make columns carry what they point to, and make their table's ``meta`` record it.

    ``columns`` has the description of each column, with that column or the one made from it.
    ``lags`` are those of a shift, after which a column is not the one that its ``cdf_id`` named.
    """
    record = dict(table_meta.get(CONSTANTS_AS_READ, {}))
    texts: dict[Description, dict[str, bool]] = {}
    for variable, column in columns.items():
        carried = dict(variable.stated.meta.get(TARGETS, {}))
        for name in _linked_names(variable):
            target = variable_named(variable, name)
            if target and target not in texts:
                texts[target] = (
                    {_packed(target, name): True} if target.is_constant else _id(target, lags)
                )
            if target:
                carried[name] = texts[target]
                if not target.packed_text and target.name.strip() == name:
                    record[name] = texts[target]
            elif variable.snapshots and name not in carried:
                carried[name] = {_ABSENT: True}
                record.setdefault(name, carried[name])
        if carried:
            column.info.meta[TARGETS] = carried
    for target in texts.keys() & columns.keys():
        if meta := columns[target].info.meta:
            meta[ID] = texts[target]
    for name, constant in table_meta.get(CONSTANTS, {}).items():
        if name.strip() not in record and hasattr(constant, "info"):  # No column points to it.
            record[name.strip()] = {_checksum(constant): True}
    if record:
        table_meta[CONSTANTS_AS_READ] = record


def _id(column: Description, lags: bytes) -> dict[str, bool]:
    """Return a column's ``cdf_id``. A new one is a checksum of its attributes and its end rows."""
    meta = column.stated.meta
    if ID in meta and not lags:
        return dict(meta[ID])
    facts = [
        column.name,
        *map(list, meta.get(AS_READ, {}).values()),
        meta.get(DATA_SET),
        meta.get(ID),
    ]
    checksum = zlib.crc32(fingerprint(facts).encode(), zlib.crc32(lags))
    if is_real(column.values) and len(column.values):
        checksum = zlib.crc32(np.asarray(column.values)[[0, -1]].tobytes(), checksum)
    return {f"{checksum:x}": True}


def chosen_channels(variable: Description) -> list[int] | None:
    """Return the indices of a choice such as ``flux[:, [0, 3, 6]]``, to cut its ``DEPEND_1`` by."""
    channels = moved_channels(variable)
    if not channels or "DEPEND_1" in variable.edited or channels.shape == channels.old_shape:
        return None
    coordinate = stated_target(variable, "DEPEND_1")
    is_spectrum = len(channels.shape) == len(channels.old_shape) == 1
    fits = coordinate and is_real(coordinate.values) and coordinate.shape == channels.old_shape
    return channels.old_indices() if is_spectrum and fits else None


def _cut(whole: Description, indices: list[int], owner: Description) -> Description:
    """Return the part of a 1-D coordinate, or of its widths, that belongs to some channels."""
    key, values = (whole, *indices), whole.values[..., indices]
    return owner.table.added(
        key, owner, whole.name, values, is_constant=whole.is_constant, cut_from=(whole, indices)
    )


def texts_of(variable: Description | None) -> list[str]:
    """Return the strings in a variable. There are none if it is None, or changes with time."""
    if variable is None:
        return []
    values = np.asarray(variable.values)
    if not variable.is_constant:
        all_rows_are_equal = (values == values[:1]).all()
        values = values[:1] if all_rows_are_equal else values[:0]
    if values.dtype.kind == "S":
        values = np.char.decode(values, errors="replace")
    return [str(value).strip() for value in values.flat]
