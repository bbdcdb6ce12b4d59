"""The names of xarray's dimensions for a table's variables, from their ``DEPEND_n``."""

from ..._metadata.dependence import WIDTHS
from ..._metadata.describing.description import Description, TableDescription
from ..._metadata.table_variables import unused


class Dimensions:
    """The xarray dimension names of every column and constant (non-record-varying variable).

    Two variables share a dimension if they have the same ``DEPEND_n``, or if neither has one and
    the dimension has the same length in both. So xarray subtracts two vectors component by
    component, whatever their labels. A ``DEPEND_n`` is ignored if the variable that it names is
    absent or has the wrong length.
    """

    def __init__(self, table: TableDescription) -> None:
        self._table = table
        variables = [one for one in table.variables.values() if one is not table.time]
        self._depends = {one: _depends_of(one) for one in variables}
        self.coordinates = {table.time}.union(*(found.values() for found in self._depends.values()))
        """The variables that serve as coordinates."""
        self._dims: dict[Description, list[str]] = {table.time: []}
        for variable in variables:
            self._within_row(variable)
        for variable in variables:
            self._lend_to_helpers(variable)

    def of(self, variable: Description) -> list[str]:
        """Return the names of a variable's dimensions. A column's first is the time axis."""
        return ([] if variable.is_constant else [self._table.time.name]) + self._dims[variable]

    def _within_row(self, variable: Description) -> list[str]:
        """Return the dimension names of one record of a variable, and cache them in ``_dims``.

        A dimension that has a ``DEPEND_n`` coordinate takes its name from that coordinate's
        dimension. The others keep the default names from `_own`.
        """
        if variable not in self._dims:
            # Cache the defaults first, so that the recursion ends if DEPEND_n form a cycle.
            dims = self._dims[variable] = self._own(variable)
            for n, target in self._depends[variable].items():
                theirs = self._within_row(target)
                wanted = theirs[min(n, len(theirs) - 1)]  # A 1-D coordinate has only one name.
                dims[n] = unused(wanted, dims[:n] + dims[n + 1 :])
        return self._dims[variable]

    def _own(self, variable: Description) -> list[str]:
        """Return the default dimension names of one record, for use where there is no ``DEPEND_n``.

        - For a 1-D coordinate that does not vary in time, the dimension has the variable's name.
        - For any other coordinate, it is ``<name>_index``.
        - For any other variable, it is ``index_<length>``.
        """
        name, is_coordinate = variable.unique_name, variable in self.coordinates
        if is_coordinate and variable.is_constant and len(variable.shape) == 1:
            return [name]
        dims: list[str] = []
        for size in variable.shape:
            wanted = f"{name}_index" if is_coordinate else f"index_{size}"
            dims.append(unused(wanted, {*dims, *self._table.variables}))
        return dims

    def _lend_to_helpers(self, variable: Description) -> None:
        """Give the dimension names of a variable to its error bars and its ``LABL_PTR_n`` labels.

        This updates ``_dims`` for those helper variables. A helper is left alone if it is a
        coordinate, or no longer has its default dimension names.
        """
        shape, dims = variable.shape, self._dims[variable]
        helpers = [(_target(variable, pointer, shape), dims) for pointer in WIDTHS]
        for n, size in enumerate(shape):
            helpers.append((_target(variable, f"LABL_PTR_{n + 1}", (size,)), [dims[n]]))
        for helper, lent in helpers:
            is_free = helper and helper not in self.coordinates
            if helper and is_free and self._dims[helper] == self._own(helper):
                self._dims[helper] = lent


def _target(variable: Description, pointer: str, *shapes: tuple[int, ...]) -> Description | None:
    """Return the target of a pointer, if it is another variable of one of these shapes."""
    target = variable.target(pointer)
    return target if target and target is not variable and target.shape in shapes else None


def _depends_of(variable: Description) -> dict[int, Description]:
    """Return ``{n - 1: coordinate}`` for each usable ``DEPEND_n`` of a variable.

    A record of the coordinate must have the length of dimension n, or the same shape as a whole
    record of the variable.
    """
    shape = variable.shape
    found = (_target(variable, f"DEPEND_{n}", (size,), shape) for n, size in enumerate(shape, 1))
    return {n: target for n, target in enumerate(found) if target}
