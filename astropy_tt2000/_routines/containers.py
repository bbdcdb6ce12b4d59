"""The adapter through which pandas, xarray and dask objects come back as the same kind."""

import datetime
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from .._core.arrays.block_loop import Array, Fault
from .._core.arrays.messages import PrecisionWarning, warn
from .._core.arrays.unwrapping import is_instance, plain, specimen, unit_of
from .time_kinds import time_in

Routine = Callable[..., list[Array]]

# The overloads of the public routines use these two. Neither may name Time or a pandas class:
# to a type checker those are Any, which would match every argument.
One = int | float | complex | Decimal | str | bytes | datetime.date | np.generic
"""A single time or number, for which a routine returns a scalar."""
Many = list[Any] | tuple[Any, ...] | np.ndarray[tuple[int, *tuple[int, ...]], Any]
"""A list, or an array of one dimension or more, for which a routine returns a NumPy array."""


def apply(routine: Routine, *args: Any, outputs: int = 1, masks: bool = False) -> Any:
    """Call an elementwise routine, and give each result the kind and labels of the arguments.

    ``routine`` must be picklable and have its leap-second table bound, since dask may run
    it later and elsewhere. Returns the result, or a tuple if there are several ``outputs``.
    ``masks`` says that it gives a masked array where a time is missing.
    """
    if any(is_instance(arg, "xarray", "DataArray") for arg in args):
        return _apply_xarray(routine, args, outputs)
    if any(is_instance(arg, "dask.array", "Array") for arg in args):
        results = _apply_dask(partial(_always_masked, routine) if masks else routine, args)
    elif labelled := [arg for arg in args if is_instance(arg, "pandas", "Series", "Index")]:
        results = _apply_pandas(routine, args, labelled)
    else:
        results = [_unwrap_scalar(result) for result in routine(*args)]
    return results[0] if outputs == 1 else tuple(results)


def _unwrap_scalar(result: Array) -> Any:
    if result.ndim:
        return result
    return result[()] if result.dtype.kind == "M" or np.ma.is_masked(result) else result.item()


def _apply_pandas(routine: Routine, args: tuple[Any, ...], labelled: list[Any]) -> list[Any]:
    import pandas as pd

    series = [arg for arg in labelled if isinstance(arg, pd.Series)]
    if not all(other.index.equals(series[0].index) for other in series):
        raise ValueError("the Series have different indexes: align them first")
    name = labelled[0].name if all(arg.name == labelled[0].name for arg in labelled) else None
    results = [
        pd.arrays.IntegerArray(result.data, result.mask) if np.ma.isMaskedArray(result) else result
        for result in routine(*args)
    ]
    if series:
        return [pd.Series(result, series[0].index, name=name, copy=False) for result in results]
    return [pd.Index(result, name=name, copy=False) for result in results]


def _apply_xarray(routine: Routine, args: tuple[Any, ...], outputs: int) -> Any:
    import xarray as xr

    if any(is_instance(arg, "pandas", "Series", "Index") for arg in args):
        raise TypeError("pandas and xarray labels cannot be matched: make both DataArrays")

    def on_data(*data: Any) -> Any:
        if any(is_instance(array, "dask.array", "Array") for array in data):
            results = _apply_dask(partial(_refusing_masks, routine), data)
        else:
            results = list(map(_mask_to_nan, routine(*data)))
        return results[0] if outputs == 1 else tuple(results)

    # Attributes such as units describe the old numbers, so they stay behind.
    result = xr.apply_ufunc(
        on_data, *args, dask="allowed", output_core_dims=[()] * outputs, keep_attrs=True
    )
    for array in [result] if outputs == 1 else result:
        array.attrs = {}
    return result


def _mask_to_nan(result: Array) -> Array:
    """xarray has no masks, and marks a missing integer by going over to floats."""
    if not isinstance(result, np.ma.MaskedArray):
        return result
    if (np.abs(result.compressed()) > 2**53).any():
        warn(
            "missing times make this DataArray float64, which rounds above 2**53", PrecisionWarning
        )
    return np.where(result.mask, np.nan, result.data)


def _always_masked(routine: Routine, *args: Any) -> list[Array]:
    """dask drops the mask when it joins parts of masked chunks with parts of plain ones."""
    return [np.ma.array(result, mask=np.ma.getmaskarray(result)) for result in routine(*args)]


def _refusing_masks(routine: Routine, *args: Any) -> list[Array]:
    """A lazy DataArray is bound to its dtype before any missing time can be seen."""
    results = routine(*args)
    if any(map(np.ma.is_masked, results)):
        raise ValueError(
            "a time is missing, which a lazy DataArray of integers cannot show: "
            "load() it first, or pass its .data for a masked dask array"
        )
    return results


def _apply_dask(routine: Routine, args: tuple[Any, ...]) -> list[Any]:
    import dask.array as da

    arrays = {}
    for position, arg in enumerate(args):
        if isinstance(arg, da.Array):
            arrays[position] = arg
        elif unit_of(arg) is not None:
            raise TypeError("an argument beside a dask array has a unit: pass plain numbers")
        elif (time := time_in(arg)) is not None:
            if time.shape:  # Records say that they are TT2000, and hold fill under the mask.
                arrays[position] = da.from_array(
                    np.asarray(time.cdf_tt2000).view([("nseconds", "i8")])
                )
        else:
            data, mask = plain(arg, "times")
            if data.ndim:
                arrays[position] = da.from_array(
                    data if mask is None else np.ma.array(data, mask=mask)
                )
    scalars = [None if position in arrays else arg for position, arg in enumerate(args)]
    task = partial(_run_chunk, routine, scalars, list(arrays))
    chunked = da.broadcast_arrays(*arrays.values()) if len(arrays) > 1 else list(arrays.values())

    # No values are needed to learn the result's dtype, or that an option is wrong.
    meta = task(*(np.empty_like(specimen(array), array.dtype, shape=(0,)) for array in chunked))
    lazy = da.map_blocks(
        task, *chunked, dtype=meta.dtype, meta=meta.reshape((0,) * max(chunked[0].ndim, 1))
    )
    return [lazy[field] for field in meta.dtype.names] if meta.dtype.names else [lazy]


def _run_chunk(
    routine: Routine, scalars: list[Any], positions: list[int], *chunks: Any, block_info: Any = None
) -> Array:
    given = dict(zip(positions, chunks, strict=True))
    try:
        results = routine(*(given.get(position, arg) for position, arg in enumerate(scalars)))
    except ValueError as error:
        fault = Fault.behind(error)
        corner = [start for start, _ in block_info[0]["array-location"]] if block_info else []
        if fault is None or len(corner) != len(fault.at) or np.isnan(corner).any():
            raise
        index = tuple(int(start + i) for start, i in zip(corner, fault.at, strict=True))
        raise fault._replace(at=index).error() from None
    return results[0] if len(results) == 1 else np.asarray(np.rec.fromarrays(results))
