"""The names of xarray's dimensions for a table's variables, from their ``DEPEND_n``."""

from astropy.table import Table

from ..._metadata.dependence import WIDTHS, attributes_that_hold
from ..._metadata.table_variables import names_in, unused, variable_in
from ..table_columns import time_axis


class Dimensions:
    """The dimensions of every column and constant of a table.

    Two variables share a dimension if they name the same ``DEPEND_n``, or if both name none and the
    dimension is as long in each. So two vectors subtract component by component, whatever their
    labels. A ``DEPEND_n`` that names a variable which is absent, or of the wrong length, is
    ignored.
    """

    def __init__(self, table: Table) -> None:
        axis, times = time_axis(table, "table")
        self._columns, self._axis = set(table.colnames), axis
        self.variables = {name: variable_in(table, name) for name in names_in(table)}
        self.variables[axis] = times
        self.attrs = {name: attributes_that_hold(table, name) for name in self.variables}
        self._depends = {name: self._depends_of(name) for name in self.variables}
        self.coordinates = {axis}.union(*(found.values() for found in self._depends.values()))
        """The variables that serve as coordinates."""
        self._dims: dict[str, list[str]] = {}
        for name in self.variables:
            self._within_row(name)
        for name in self.variables:
            self._lend_to_helpers(name)

    def of(self, name: str) -> list[str]:
        """Return the names of a variable's dimensions. A column's first is the time axis."""
        return [self._axis] * (name in self._columns) + self._dims[name]

    def _shape(self, name: str) -> tuple[int, ...]:
        """Return the shape of a constant, or of one row of a column."""
        return tuple(self.variables[name].shape[name in self._columns :])

    def _target(self, name: str, pointer: str, *shapes: tuple[int, ...]) -> str | None:
        """Return the other variable that a pointer names, if its rows have one of these shapes."""
        target = self.attrs[name].target(pointer, self.variables)
        return target if target and target != name and self._shape(target) in shapes else None

    def _depends_of(self, name: str) -> dict[int, str]:
        """Return the coordinate that ``DEPEND_n`` gives to each dimension of a row, counted from 0.

        A coordinate has either that dimension's length or the shape of the whole row.
        """
        shape = self._shape(name)
        found = (
            self._target(name, f"DEPEND_{n}", (size,), shape) for n, size in enumerate(shape, 1)
        )
        return {n: target for n, target in enumerate(found) if target}

    def _within_row(self, name: str) -> list[str]:
        """Return the dimensions of one row of a variable, which it takes from its coordinates."""
        if name not in self._dims:
            # Set first, in case the pointers go round in a circle.
            dims = self._dims[name] = self._own(name)
            for n, target in self._depends[name].items():
                theirs = self._within_row(target)
                dims[n] = unused(theirs[min(n, len(theirs) - 1)], dims[:n] + dims[n + 1 :])
        return self._dims[name]

    def _own(self, name: str) -> list[str]:
        """Return the dimensions of a variable that has no coordinates.

        - A constant coordinate of one dimension gives that its own name.
        - Another coordinate has ``<name>_index``.
        - Any other variable has ``index_<length>``.
        """
        shape = self._shape(name)
        if name in self.coordinates and name not in self._columns and len(shape) == 1:
            return [name]
        dims: list[str] = []
        for size in shape:
            wanted = f"{name}_index" if name in self.coordinates else f"index_{size}"
            dims.append(unused(wanted, {*dims, *self.variables}))
        return dims

    def _lend_to_helpers(self, name: str) -> None:
        """Give a variable's dimensions to those of its labels and error bars that have none."""
        shape, dims = self._shape(name), self._dims[name]
        helpers = [(self._target(name, pointer, shape), dims) for pointer in WIDTHS]
        for n, size in enumerate(shape):
            helpers.append((self._target(name, f"LABL_PTR_{n + 1}", (size,)), [dims[n]]))
        for helper, lent in helpers:
            if (
                helper
                and helper not in self.coordinates
                and self._dims[helper] == self._own(helper)
            ):
                self._dims[helper] = lent
