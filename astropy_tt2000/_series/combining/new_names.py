"""The names that `combine` gives to variables, and the attributes that must follow those names."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from ..._core.arrays.messages import quote
from ..._metadata.as_read import renamed_snapshots
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.describing.pointer_targets import is_link, was_left_behind
from ..._metadata.meta_keys import AS_READ, CONSTANTS, DESCRIBES, TARGETS
from ..._metadata.table_variables import unused
from ..._metadata.telling_words import is_mlt
from ..._metadata.variable_attributes import Attributes
from ..ordered_rows import OrderedRows
from ..resampling.new_table import old_widths


class NewNames:
    """What each name in each table becomes.

    Every name gets its table's prefix. Columns that then clash are an error. Any other name that is
    taken, as that of a constant may be, gets the number of its table too: ``labels_2``.
    """

    def __init__(
        self, all_rows: list[OrderedRows], prefixes: Mapping[TableDescription, str]
    ) -> None:
        self.columns: dict[str, Description] = {}
        """The data columns of all the tables, by their new names."""
        self._names: dict[TableDescription, dict[str, str]] = {table: {} for table in prefixes}
        clashes = {}
        for rows in all_rows:
            table = rows.table
            for column in rows.other_columns:
                new = self._names[table][column.name] = prefixes[table] + column.name
                if self.columns.setdefault(new, column) is not column:
                    clashes[new] = f"{self.columns[new].table.argument} and {table.argument}"
        if clashes:
            raise ValueError(
                f"{next(iter(clashes.values()))} clash: the result would have two columns named "
                f"{', '.join(map(quote, clashes))}. Give the tables as a mapping, such as "
                "{'wind': a, 'ace': b}, whose keys go in front of the names. Or rename or remove "
                "those columns"
            )
        taken = {"time", *self.columns}
        for number, (table, names) in enumerate(self._names.items(), 1):
            for old in _other_names(table, with_sources=bool(prefixes[table])):
                if old not in names:
                    new = prefixes[table] + old
                    names[old] = new = unused(f"{new}_{number}", taken) if new in taken else new
                    taken.add(new)

    def columns_of(self, table: TableDescription) -> dict[str, Description]:
        """Return the data columns of one table, by their new names."""
        return {name: column for name, column in self.columns.items() if column.table == table}

    def constants(self) -> dict[str, Any]:
        """Return copies of all the tables' constants, but not their old bin widths, by new name."""
        found = {}
        for table, names in self._names.items():
            outdated = old_widths(table)
            for old in [name for name in table.constants if name not in outdated]:
                found[names[old]] = constant = deepcopy(table.table.meta[CONSTANTS][old])
                self.rename_attributes(table.constants[old], constant)
        return found

    def rename_attributes(self, old: Description, new: Any) -> None:
        """Put the new names into the ``meta`` of ``new``, which was made from ``old``."""
        names = next(names for table, names in self._names.items() if table == old.table)
        attrs = Attributes.of(new)
        carried, pointers = attrs.meta.pop(TARGETS, {}), {}
        for key, value in list(attrs.meta.items()):
            if not is_link(key, value):
                continue
            name, target = value.strip(), old.named(value.strip())
            is_brought = target and target.packed_text
            pointers[key] = name if is_brought else names.get(target.name if target else name, name)
            if name in carried and (is_brought or was_left_behind(old, name)):
                attrs.meta.setdefault(TARGETS, {})[pointers[key]] = carried[name]
        changes = {key: name for key, name in pointers.items() if name != attrs.meta[key]}
        if AS_READ in attrs.meta:
            attrs.meta[AS_READ] = renamed_snapshots(attrs, names, changes)
        attrs.meta |= changes
        if names[old.name] != old.name:
            _follow_new_name(old, names[old.name], attrs)
        if attrs.meta:
            new.info.meta = attrs.meta


def _follow_new_name(old: Description, name: str, attrs: Attributes) -> None:
    """Change, in place, the attributes that rested on a variable's old name."""
    if attrs.meta.get(DESCRIBES) == old.name:
        attrs.meta[DESCRIBES] = name
    if attrs.text("FIELDNAM") == old.name:
        attrs.drop("FIELDNAM")
    if is_mlt(old.name) and old.unit is None and not attrs.text("UNITS"):
        attrs.add_defaults(AVG_TYPE="angle_hour")  # Only its name said that it wraps.


def _other_names(table: TableDescription, with_sources: bool) -> list[str]:
    """Return the names of a table's constants, and those that its variables point to.

    ``with_sources`` adds the names that its variables were read under.
    """
    names = list(table.constants)
    for variable in table.own.values():
        names += [v.strip() for k, v in variable.stated.meta.items() if is_link(k, v)]
        names += [snapshot.name for snapshot in variable.snapshots if with_sources]
    return names
