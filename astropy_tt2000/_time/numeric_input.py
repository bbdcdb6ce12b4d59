"""Whatever numbers a ``Time`` is given, as raw CDF values."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays.block_loop import Array, blockwise, refuse
from .._core.arrays.messages import PrecisionWarning, warn
from .._core.arrays.unwrapping import filled, plain
from .._core.times.cdf_types import EPOCH, EPOCH16, TT2000, CdfType, from_records, type_of
from .._core.times.counts_to_days import as_numbers, sum_of, unit_ps_of
from .._core.times.daytime import DAY_S, join, split
from .._core.times.gregorian import LAST_DAY


class Raw(NamedTuple):
    """Raw values of a stated type, with fill where missing. The routines take one as ``times``."""

    kind: CdfType
    values: Array
    extra_ps: Array | None = None
    """For TT2000, what rounding to whole nanoseconds left over."""


class _Term(NamedTuple):
    numbers: Array
    mask: Array | None
    unit_ps: Fraction | int


def to_raw(kind: CdfType, val: Any, val2: Any) -> Raw:
    """Return ``val + val2``. EPOCH that needs more digits than a float has becomes EPOCH16."""
    first = _term(kind, val, "val")
    if val2 is None and first.unit_ps == kind.unit_ps and type_of(first.numbers) is kind:
        return Raw(kind, filled(first.numbers, first.mask, kind.fill))

    terms = [first]
    if kind is EPOCH16 and first.numbers.dtype.kind == "c":
        values = filled(first.numbers, first.mask, kind.fill)
        blockwise(_check_picoseconds, [values], [], name="val")
        terms = [_Term(values.real, None, kind.unit_ps), _Term(values.imag, None, 1)]
    if val2 is not None:
        terms.append(_term(kind, val2, "val2"))
    names = ["val"] * (len(terms) - 1) + ["val" if val2 is None else "val2"]
    terms = [
        term._replace(numbers=as_numbers(term.numbers, term.mask, name))
        for term, name in zip(terms, names, strict=True)
    ]
    raw = _add_up(kind, terms)
    if kind is TT2000 and val2 is None and first.unit_ps == kind.unit_ps:
        _warn_of_lost_digits(first.numbers, raw.values)
    return raw


def _term(kind: CdfType, values: Any, name: str) -> _Term:
    data, mask = plain(values, name)
    if data.dtype.names:
        data = from_records(data)
        if (held := type_of(data)) is not kind and held is not None:
            raise TypeError(f"{name} holds {held.cdf_name}: use format={held.name!r}")
    if kind is EPOCH16 and data.dtype == object and any(isinstance(n, complex) for n in data.flat):
        data = data.astype(complex)
    if (
        kind is not TT2000
        and data.dtype in (np.float16, np.float32, np.complex64)
        and name == "val"
    ):
        warn(f"{data.dtype} holds {kind.cdf_name} only to about an hour", PrecisionWarning)
    return _Term(data, mask, unit_ps_of(values, name, kind.unit_ps))


def _add_up(kind: CdfType, terms: list[_Term]) -> Raw:
    """Return the exact sum of the terms: as TT2000 if that is ``kind``, and otherwise as EPOCH16.

    The sum is fill wherever a term is masked, NaN or fill.
    """
    units_ps = [term.unit_ps for term in terms]

    def add(*blocks: Array) -> Array | tuple[Array, Array]:
        numbers, masks = blocks[: len(terms)], blocks[len(terms) :]
        # != finds NaN in arrays of objects too, which np.isnan refuses.
        no_numbers = [_is_marker(kind, block) | (block != block) for block in numbers]
        missing = np.any([*masks, *no_numbers], axis=0)
        # Add zeros in their place, since fill would be refused as out of range.
        addends = [np.where(missing, 0, block) for block in numbers]
        day, ps = sum_of(zip(addends, units_ps, strict=True), kind.out_of_range)
        if kind is TT2000:
            return _as_tt2000(day, ps, missing)
        return _as_epoch16(kind, day, ps, missing)

    inputs = [term.numbers for term in terms]
    inputs += [term.mask for term in terms if term.mask is not None]
    if kind is TT2000:
        return Raw(TT2000, *blockwise(add, inputs, [np.int64, np.int16], name="val"))
    return Raw(EPOCH16, *blockwise(add, inputs, [np.complex128], name="val"))


def _as_tt2000(day: Array, ps: Array, missing: Array) -> tuple[Array, Array]:
    """Return days and picoseconds as the nearest TT2000, and the picoseconds left over."""
    ns, extra_ps = split(ps + 500, 1000)
    values = join(day, ns, TT2000.out_of_range, TT2000.markers)
    return np.where(missing, TT2000.fill, values), extra_ps - 500


def _as_epoch16(kind: CdfType, day: Array, ps: Array, missing: Array) -> Array:
    """Return days and picoseconds as EPOCH16. A range error names ``kind``, which may be EPOCH."""
    refuse((day < 0) | (day > LAST_DAY), kind.out_of_range)
    second, ps = split(ps, 10**12)
    return np.where(missing, EPOCH16.fill, day * DAY_S + second + 1j * ps)


def _is_marker(kind: CdfType, numbers: Array) -> Array:
    """Find fill, and TT2000's pad. EPOCH's pad is a sum of 0, which stays 0 in EPOCH16."""
    if kind is not TT2000:
        with np.errstate(over="ignore"):
            return numbers.astype(np.float64) == EPOCH.fill
    return TT2000.missing(numbers) != 0


def _check_picoseconds(values: Array) -> tuple[()]:
    EPOCH16.check_picoseconds(np.where(EPOCH16.missing(values), 0, values.imag))
    return ()


def _warn_of_lost_digits(numbers: Array, values: Array) -> None:
    if numbers.dtype.kind == "O":
        floats = np.array([isinstance(n, float) for n in numbers.flat]).reshape(numbers.shape)
        values, bits = values[floats], 53
    elif numbers.dtype.kind == "f":
        bits = np.finfo(numbers.dtype).nmant + 1
    else:
        return
    limit = min(2**bits, 2**63 - 1)
    if ((values > limit) | ((values < -limit) & (values != TT2000.fill))).any():
        warn(
            f"TT2000 values above 2**{bits} were given as floats, which cannot hold every "
            "nanosecond, so they may have lost digits already. Keep TT2000 values as int64.",
            PrecisionWarning,
        )
