"""The rules by which a column is averaged, by name, and the check of those that the user gives."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from astropy.time import Time, TimeDelta
from numpy.typing import DTypeLike

from ..._core.arrays.messages import quote
from ..._metadata.describing.averaging import TURNS
from ..._metadata.describing.description import Description
from ..._metadata.table_columns import is_real, kind_of, no_such_column
from .arithmetic.angles import Circle
from .arithmetic.rotations import Rotations
from .arithmetic.row_groups import Average, Groups


class Rule(NamedTuple):
    """How the rows around a new time become one."""

    average: Average | None
    """The function that combines the rows of a bin. None means: take the nearest row."""
    needs_bins: bool = True
    """Whether the rule works only with ``method="mean"``."""
    is_mean: bool = True
    """Whether the result is some mean of the rows, whose error shrinks with their number."""
    integer_type: DTypeLike | None = np.float64
    """The dtype of the result for an integer column. None keeps the column's own dtype."""
    outdates: tuple[str, ...] = ()
    """The keys of ``DEPENDS_ON`` whose attributes are no longer true of the result."""
    domain: tuple[float, float] | None = None
    """The least and the greatest input that is allowed. Others are skipped, with a warning."""


_ROUNDED_ONE = 1 + 1e-4  # A cosine up to this counts as 1.

NEAREST = Rule(None, needs_bins=False, is_mean=False, integer_type=None)
STANDARD = Rule(Groups.mean, needs_bins=False)
_NEW_QUANTITY = ("range", "errors")
COUNT = Rule(Groups.count, is_mean=False, outdates=_NEW_QUANTITY)
RULES = {
    "standard": STANDARD,
    **dict.fromkeys(TURNS, STANDARD),
    "rms": Rule(Groups.root_mean_square, is_mean=False, outdates=_NEW_QUANTITY),
    "log": Rule(Groups.log),
    "decibel": Rule(Groups.decibel),
    "cosine": Rule(Groups.cosine, domain=(-_ROUNDED_ONE, _ROUNDED_ONE)),
    "geometric": Rule(Groups.geometric, domain=(0, np.inf)),
    "none": NEAREST,
    "nearest": NEAREST,
    "median": Rule(Groups.median, is_mean=False),
    "sum": Rule(Groups.sum, is_mean=False, integer_type=np.int64, outdates=("range",)),
    "min": Rule(Groups.min, is_mean=False, integer_type=None),
    "max": Rule(Groups.max, is_mean=False, integer_type=None),
    "or": Rule(Groups.bitwise_or, is_mean=False, integer_type=None, outdates=_NEW_QUANTITY),
    "error": Rule(Groups.error, is_mean=False, outdates=_NEW_QUANTITY),
    "sum_error": Rule(Groups.sum_error, is_mean=False, outdates=_NEW_QUANTITY),
    "count": COUNT,
    "std": Rule(Groups.std, is_mean=False, outdates=_NEW_QUANTITY),
    "angle": STANDARD,  # These two differ from "standard" in the geometry of their plans.
    "quaternion": STANDARD,
}


class ColumnPlan(NamedTuple):
    """A column, and how it is to be resampled."""

    name: str
    """Its name in the result, and in the argument ``rules``."""
    column: Description
    rule_name: str
    reason: str
    """Why the column has that rule, for ``meta["cdf_rule_reasons"]``."""
    geometry: Circle | Rotations | None = None
    """How angles wrap, or that the values are quaternions. None for ordinary numbers."""
    only_beside: tuple[Description, ...] = ()
    """For error bars: their data columns. A value counts only where one of these has one too."""
    doubts: tuple[str, ...] = ()
    """The keys of ``DOUBTS`` that may need a warning."""
    error_links: tuple[tuple[str, str], ...] = ()
    """``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR``, and the error bars that it is to name."""

    @property
    def rule(self) -> Rule:
        return RULES[self.rule_name]

    @property
    def is_time(self) -> bool:
        """Whether the old column holds times or durations, which are handled by their indices."""
        return isinstance(self.column.values, Time | TimeDelta)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the new values. For times, they are indices into the old column."""
        if self.is_time:
            return np.dtype(np.int64)
        if not kind_of(self.column.values):
            raise TypeError(
                f"{self.column.place} is a {type(self.column.values).__name__}, which cannot be "
                "resampled: remove it, or split it into plain columns"
            )
        if self.rule is COUNT:
            return np.dtype(np.int64)
        old: np.dtype[Any] = self.column.values.dtype.newbyteorder("=")
        is_retyped = old.kind in "biu" and self.rule.integer_type
        return np.dtype(self.rule.integer_type) if is_retyped else old


def rules_asked_for(rules: Any, columns: Mapping[str, Description], method: str) -> dict[str, str]:
    """Check the argument ``rules`` of `resample`, and return it with each rule in lower case.

    ``columns`` has the columns, by the names that ``rules`` uses.
    """
    if not isinstance(rules, Mapping | None):
        raise TypeError(f"rules = {quote(rules)} must map columns to rules, as in {{'n': 'sum'}}")
    names, found = [name for name, c in columns.items() if c is not c.table.time], {}
    for name, text in (rules or {}).items():
        if name in columns and name not in names:
            raise ValueError(f"rules: {quote(name)} is the time axis, which takes no rule")
        if name not in names:
            raise ValueError(f"rules: {no_such_column(name, names)}")
        place = f"rules[{quote(name)}] = {quote(text)}"
        rule = text.strip().lower() if isinstance(text, str) else ""
        if rule not in RULES:
            choices = ", ".join(RULES) + ". The plain mean is 'standard'"
            raise ValueError(f"{place} is not a known rule. Choose from: {choices}")
        if RULES[rule].needs_bins and method != "mean":
            raise ValueError(
                f"{place} needs bins, and {method=} has none. "
                "Pass method='mean', which combines the rows in each time bin by this rule"
            )
        if not suits(rule, columns[name]):
            what = "four real numbers in each row" if rule == "quaternion" else "real numbers"
            raise TypeError(
                f"{place} needs a column of {what}, and {quote(name)} holds something else. "
                "Remove this rule, or use 'nearest'"
            )
        found[name] = rule
    return found


def suits(rule: str, column: Description) -> bool:
    """Tell whether a rule can work on a column's type. Complex numbers have no order or angle."""
    if RULES[rule] in (NEAREST, COUNT):
        return True
    if kind_of(column.values) == "c":
        return rule in ("standard", "sum")
    return is_real(column.values) and (rule != "quaternion" or column.size == 4)
