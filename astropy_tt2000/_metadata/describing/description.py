"""What each variable of a table means. Start here to read this folder.

`resample`, `plot`, the exports and the writer make one `TableDescription` for each table that they
are given, and ask it about every column and about what that column's attributes point to.
Each part of a description is worked out when it is first asked for, in the module named beside it.
"""

import math
import weakref
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from astropy.table import Table
from astropy.time import Time

from ..._core.arrays.messages import printable, quote, warn_of_data
from ..as_read import Snapshot, snapshots_of, unstacked
from ..meta_keys import CONSTANTS, DATA_SET, OUR_KEYS, OWN_NAME, RESAMPLED_FROM, ROLE
from ..stated_bins import StatedBins, bins_of
from ..table_columns import is_real, time_axis
from ..table_variables import unused
from ..variable_attributes import POINTERS, Attributes, matches, standard_name
from . import averaging, error_bars, pointer_targets, provenance, true_attributes
from .sample_rows import Channels, SampleTimes, channels_of


@dataclass(frozen=True, eq=False)
class Description:
    """One column or constant: its values, its true attributes, and the variables that go with it.

    A description is never changed. To edit its attributes for a result, copy them.
    """

    table: "TableDescription"
    name: str
    """Its name in the table or, for a constant that a column brought along, in its file."""
    values: Any
    is_constant: bool
    unique_name: str
    """Its name in an export or a new file, which no other variable there has."""
    packed_text: str | None = None
    """For a constant that a column brought along: the packed text that holds it."""
    cut_from: "tuple[Description, list[int]] | None" = None
    """For the coordinate of some chosen channels: the whole coordinate, and their indices."""

    # What it holds

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a constant, or of one row of a column."""
        return tuple(self.values.shape[0 if self.is_constant else 1 :])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def unit(self) -> Any:
        return getattr(self.values, "unit", None)

    @property
    def place(self) -> str:
        """What messages call it, in a form that the user can type: ``series['B']``."""
        home = f".meta[{CONSTANTS!r}]" if self.is_constant else ""
        return f"{self.table.argument}{home}[{quote(self.name)}]"

    @property
    def data_sets(self) -> list[str]:
        """The ``Logical_source`` of each file that it is known to come from."""
        meta = self.stated.meta
        return list(
            meta.get(DATA_SET) or (meta.get(RESAMPLED_FROM) or {}).get("LOGICAL_SOURCE", ())
        )

    def warn(self, message: str, *others: "Description") -> None:
        """Warn of a doubt about this variable and any others, and name their data set if known."""
        names = dict.fromkeys(name for one in (self, *others) for name in one.data_sets)
        named = printable(", ".join(name[:80] for name in names or [self.table.data_set]))
        warn_of_data(f"{message} (Data set: {named})" if named else message)

    # What it states, and what it was when it was read

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        """The variable as it was read. The list is empty if the user made it."""
        return snapshots_of(Attributes.of(self.values))

    @cached_property
    def stated(self) -> Attributes:
        """All the attributes that it has, true or not."""
        attrs = Attributes.of(self.values)
        for key, value in attrs.meta.items():
            if isinstance(value, np.ndarray):
                attrs.meta[key] = unstacked(key, value, self.snapshots)
        return attrs

    @cached_property
    def edited(self) -> frozenset[str]:
        """The upper-case names of the attributes that the user has set since it was read."""
        return frozenset(
            standard_name(key)
            for key, value in (self.stated.meta.items() if self.snapshots else ())
            if key not in OUR_KEYS and value is not None
            if not any(snapshot.has(key, value) for snapshot in self.snapshots)
        )

    @cached_property
    def channels(self) -> Channels | None:
        """Its values compared with those that were read, or None if they cannot be compared."""
        is_column = self.table.columns.get(self.name) is self
        return (
            channels_of(self.table.table, self.name, self.table.sample_times) if is_column else None
        )

    @cached_property
    def identity(self) -> provenance.Identity:
        return provenance.identity_of(self)

    @cached_property
    def history(self) -> provenance.History:
        return provenance.history_of(self)

    # What it means

    @cached_property
    def attrs(self) -> Attributes:
        """The attributes that are still true of it."""
        return true_attributes.true_attributes(self)

    @cached_property
    def description(self) -> str | None:
        """Its ``info.description``, if that is still true."""
        return true_attributes.true_description(self)

    @property
    def descriptive_texts(self) -> list[str]:
        """Its ``LABLAXIS``, ``FIELDNAM``, ``CATDESC`` and description."""
        return [*map(self.attrs.text, ("LABLAXIS", "FIELDNAM", "CATDESC")), self.description or ""]

    def target(self, pointer: str) -> "Description | None":
        """Return the variable that a true attribute such as ``DEPEND_1`` names or holds, if any."""
        return pointer_targets.target_of(self, pointer)

    def named(self, name: str) -> "Description | None":
        """Return the variable that a name means in this one's attributes, if any."""
        return pointer_targets.variable_named(self, name)

    def targets(self) -> "dict[str, Description]":
        """Return the `target` of every attribute that has one."""
        keys = (standard_name(key) for key in self.attrs.meta if matches(POINTERS, key))
        found = {key: self.target(key) for key in keys}
        return {pointer: target for pointer, target in found.items() if target}

    def coordinate(self, n: int) -> "Description | None":
        """Return the ``DEPEND_n``, if it has a number for each index along dimension n."""
        target = self.target(f"DEPEND_{n}")
        fits = target and n <= len(self.shape) and target.size == self.shape[n - 1]
        return target if fits and target and is_real(target.values) else None

    def labels(self, n: int) -> list[str]:
        """Return the texts of ``LABL_PTR_n``, or an empty list."""
        return pointer_targets.texts_of(self.target(f"LABL_PTR_{n}"))

    @property
    def component_units(self) -> list[str]:
        """The texts of ``UNIT_PTR``, or an empty list."""
        return pointer_targets.texts_of(self.target("UNIT_PTR"))

    @cached_property
    def labels_of_slice(self) -> list[str]:
        """The labels of a slice such as ``B[:, :2]``, which its ``LABL_PTR_1`` no longer fits."""
        return true_attributes.labels_of_slice(self)

    @property
    def error_bars_of(self) -> "list[Description]":
        """The data columns whose errors it holds."""
        return self.table.error_bars.get(self, [])

    @property
    def role(self) -> str:
        """What it is to the other variables: "error bars", "widths" or "coordinate".

        Otherwise this is its ``VAR_TYPE`` in lower case, which may be ''.
        """
        if self.error_bars_of or self.stated.meta.get(ROLE) == "error bars":
            return "error bars"
        if self in self.table.deltas:
            return "widths"
        return (
            "coordinate" if self in self.table.coordinates else self.attrs.text("VAR_TYPE").lower()
        )

    @property
    def display_type(self) -> str:
        return self.attrs.text("DISPLAY_TYPE").lower()

    @property
    def is_log(self) -> bool | None:
        """Whether ``SCALETYP`` asks for a logarithmic scale, or None if it has none."""
        scale = self.attrs.text("SCALETYP").lower()
        return scale.startswith("log") if scale else None

    @cached_property
    def averaging(self) -> averaging.Averaging:
        return averaging.averaging_of(self)

    @cached_property
    def bins(self) -> StatedBins:
        """For a time: the bins that it states."""
        return bins_of(self)

    def exported_attrs(self) -> Attributes:
        """Return a copy of the true attributes, in which each pointer is a `unique_name`.

        A pointer whose target was left behind is dropped, if another variable has that name.
        """
        attrs, targets = Attributes(self.attrs.meta), self.targets()
        for key, value in self.attrs.meta.items():
            target = targets.get(standard_name(key))
            name = value.strip() if isinstance(value, str) else None
            if target and name != target.unique_name.strip():
                attrs.meta[key] = target.unique_name
            elif not target and pointer_targets.is_link(key, value) and name in self.table.names:
                del attrs.meta[key]
        if self.unique_name != self.name:
            attrs.drop("FIELDNAM")  # ISTP wants it to repeat the name.
        return attrs


class TableDescription:
    """The descriptions of a table's variables. Keep it for as long as any of them is in use."""

    def __init__(self, table: Table, argument: str) -> None:
        """Messages call the table ``argument``."""
        if not isinstance(table, Table):
            raise TypeError(f"{argument} must be an Astropy table, not a {type(table).__name__}")
        self.table, self.argument = table, argument
        # A weak reference makes no cycle, so a large table is freed as soon as the call ends.
        self._self = me = weakref.proxy(self)
        self.columns = {n: Description(me, n, c, False, n) for n, c in table.columns.items()}
        self.constants = {
            name: Description(me, name, c if isinstance(c, Time) else np.asanyarray(c), True, name)
            for name, c in table.meta.get(CONSTANTS, {}).items()
            if name not in self.columns and c is not None
        }
        self.own = self.columns | self.constants
        """The table's columns and constants."""
        self._added: dict[Hashable, Description] = {}
        self.found: dict[tuple[Description, str], Description | None] = {}
        """The variable that each name in each variable's attributes was found to mean."""

    @property
    def data_set(self) -> str:
        """The table's ``Logical_source``, or ''."""
        return Attributes(self.table.meta).text("LOGICAL_SOURCE")

    @cached_property
    def time(self) -> Description:
        """The time axis."""
        return self.columns[time_axis(self.table, self.argument)]

    @property
    def times(self) -> Any:
        """The values of the time axis, in one dimension."""
        times = self.time.values
        return times if times.ndim == 1 else times.reshape(-1)

    @cached_property
    def sample_times(self) -> SampleTimes:
        return SampleTimes(self.table)

    @cached_property
    def variables(self) -> dict[str, Description]:
        """The table's own variables and all that they point to, by their unique names."""
        found = list(self.own.values())
        for variable in found:
            found += [t for t in dict.fromkeys(variable.targets().values()) if t not in found]
        return {variable.unique_name: variable for variable in found}

    @cached_property
    def names(self) -> set[str]:
        """The names of all `variables`, without blanks around them."""
        return {name.strip() for name in self.variables}

    @cached_property
    def coordinates(self) -> set[Description]:
        """The variables that a column has as a ``DEPEND_n``, whole or cut to its channels."""
        columns = self.columns.values()
        found = {one.target(f"DEPEND_{n + 1}") for one in columns for n in range(len(one.shape))}
        return {one.cut_from[0] if one.cut_from else one for one in found if one}

    @cached_property
    def error_bars(self) -> dict[Description, list[Description]]:
        """Each column of error bars, with the data columns whose errors it holds."""
        return error_bars.error_bars_in(self)

    @cached_property
    def deltas(self) -> dict[Description, str]:
        """Each variable that a ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` names, and whose it is."""
        return error_bars.deltas_in(self)

    def added(
        self, key: Hashable, owner: Description, name: str, values: Any, **fields: Any
    ) -> Description:
        """Describe a variable that ``owner`` points to, and that is not one of the table's own.

        Columns that give the same ``key`` share one variable.
        """
        if key not in self._added:
            taken = {v.unique_name.strip() for v in (*self.own.values(), *self._added.values())}
            taken |= {column.stated.meta.get(OWN_NAME, "") for column in self.columns.values()}
            unique = unused(f"{owner.unique_name}_{name}", taken) if name in taken else name
            fields = {"is_constant": True} | fields
            self._added[key] = Description(self._self, name, values, unique_name=unique, **fields)
        return self._added[key]
