"""A constant variable in a table's ``meta``. Stored pickles name the class, so it stays here."""

from functools import cache
from typing import Any, ClassVar

import astropy.units as u
import numpy as np
from astropy.table import Column
from astropy.utils.metadata import MergeConflictError, MergeStrategy

from ..._metadata.table_variables import same_values


class Constant(Column):
    """The value of a variable that is the same for all rows, with its unit and attributes."""

    def __array_finalize__(self, obj: Any) -> None:
        super().__array_finalize__(obj)
        _teach_yaml()

    def __repr__(self) -> str:
        values = np.array2string(np.asarray(self), separator=", ", threshold=8)
        return f"<Constant {values}{'' if self.unit is None else f' {self.unit}'}>"

    def __str__(self) -> str:
        return repr(self)


class _KeepOne(MergeStrategy):
    """Makes ``vstack`` and ``join`` keep one copy of a constant that both tables have.

    Astropy would otherwise concatenate the two arrays. Constants that differ are a merge conflict.
    """

    types: ClassVar = [(Constant, np.ndarray), (np.ndarray, Constant)]
    enabled = True

    @classmethod
    def merge(cls, left: Any, right: Any) -> Any:
        if not same_values(left, right):
            # Astropy catches this, and reports the conflict with the name and both values.
            raise MergeConflictError("the constants differ")
        return left


@cache
def _teach_yaml() -> None:
    """Register `Constant` with Astropy's YAML writer, which ECSV and Parquet use for ``meta``.

    It is stored as a plain array or ``Quantity``, so the file can be read without this package.
    This runs when the first constant is made, since Astropy's YAML module is slow to import.
    """
    from astropy.io.misc.yaml import AstropyDumper

    def represent(dumper: Any, constant: Constant) -> Any:
        values = np.array(constant)
        plain = values if constant.unit is None else u.Quantity(values, constant.unit)
        return dumper.represent_data(plain)

    AstropyDumper.add_representer(Constant, represent)
