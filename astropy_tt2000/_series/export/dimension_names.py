"""The names of xarray's dimensions for a table's variables, from their ``DEPEND_n``."""

from astropy.table import Table

from ..._metadata.dependence import WIDTHS, attributes_that_hold
from ..._metadata.table_variables import names_in, unused, variable_in
from ..table_columns import time_axis


class Dimensions:
    """The xarray dimension names of every column and constant (non-record-varying variable).

    Two variables share a dimension if they name the same ``DEPEND_n``, or if neither names one and
    the dimension has the same length in both. So xarray subtracts two vectors component by
    component, whatever their labels. A ``DEPEND_n`` is ignored if the variable that it names is
    absent or has the wrong length.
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
        time_dims = [self._axis] if name in self._columns else []
        return time_dims + self._dims[name]

    def _shape(self, name: str) -> tuple[int, ...]:
        """Return the shape of a constant, or of one row of a column."""
        shape = tuple(self.variables[name].shape)
        return shape[1:] if name in self._columns else shape

    def _target(self, name: str, pointer: str, *shapes: tuple[int, ...]) -> str | None:
        """Return the variable named by the attribute ``pointer`` (such as DEPEND_1) of ``name``.

        Return None if that variable is absent, is ``name`` itself, or has a record shape that is
        not among ``shapes``.
        """
        target = self.attrs[name].target(pointer, self.variables)
        return target if target and target != name and self._shape(target) in shapes else None

    def _depends_of(self, name: str) -> dict[int, str]:
        """Return ``{n - 1: coordinate name}`` for each usable ``DEPEND_n`` of a variable.

        A record of the coordinate must have the length of dimension n, or the same shape as a whole
        record of the variable.
        """
        shape = self._shape(name)
        found = (
            self._target(name, f"DEPEND_{n}", (size,), shape) for n, size in enumerate(shape, 1)
        )
        return {n: target for n, target in enumerate(found) if target}

    def _within_row(self, name: str) -> list[str]:
        """Return the dimension names of one record of a variable, and cache them in ``_dims``.

        A dimension that has a ``DEPEND_n`` coordinate takes its name from that coordinate's
        dimension. The others keep the default names from `_own`.
        """
        if name not in self._dims:
            # Cache the defaults first, so that the recursion ends if DEPEND_n form a cycle.
            dims = self._dims[name] = self._own(name)
            for n, target in self._depends[name].items():
                theirs = self._within_row(target)
                wanted = theirs[min(n, len(theirs) - 1)]  # A 1-D coordinate has only one name.
                dims[n] = unused(wanted, dims[:n] + dims[n + 1 :])
        return self._dims[name]

    def _own(self, name: str) -> list[str]:
        """Return the default dimension names of one record, for use where there is no ``DEPEND_n``.

        - For a 1-D coordinate that does not vary in time, the dimension has the variable's name.
        - For any other coordinate, it is ``<name>_index``.
        - For any other variable, it is ``index_<length>``.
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
        """Give the dimension names of a variable to its error bars and its ``LABL_PTR_n`` labels.

        This updates ``_dims`` for those helper variables. A helper is left alone if it is a
        coordinate, or no longer has its default dimension names.
        """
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
