"""Several files joined into the data of one table, or into one ``Time``."""

from collections.abc import Container
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.block_loop import Array, Ints
from ..._core.arrays.messages import quote
from ..._metadata.meta_keys import BIN_SIZES
from ..._metadata.stated_bins import may_be_off_centre, width_pointers
from ..._metadata.table_variables import same_values
from ..._metadata.variable_attributes import Attributes
from ..istp.time_axes import Axes
from ..istp.time_variables import Selection
from .constants import Constant
from .file_lists import FileList
from .joined_columns import Stack, Stated, TimeStack, merged, stack_of
from .joined_rows import Keeps, Span, Timeline, check_shapes, rows_to_keep, times_end_to_end
from .one_file import FileData, VariableData


def stacked(parts: list[FileData]) -> FileData:
    """Join the tables of several files in order of time, and use them up.

    A file without rows only adds its columns, constants and attributes to those of the others.
    """
    if len(parts) == 1:
        return parts[0]
    full, spans, empty = _in_order_of_time(parts)
    check_shapes("the time", [(part.name, part.time.shape[1:]) for part in full])

    first, everything = full[0], full + empty
    names = [name for part in everything for name in part.columns if name != first.axis]
    names += _widths_that_vary(full)
    constants = _joined_constants(full, empty, column_names=names)
    _check_pointers(full)
    stacks = {name: _stack(name, full, empty) for name in dict.fromkeys(names)}
    axis = TimeStack("the time", [(part.name, part.time) for part in full], [p.time for p in full])
    keeps = _rows_to_keep(full, spans, [axis, *stacks.values()])

    attrs = merged("the data", [Stated(part.name, Attributes(part.attrs)) for part in everything])
    left_out = _still_left_out(everything, stacks, constants)
    for part in everything:
        del part.time, part.columns  # Now the stacks alone hold the rows, and can free them.
    time = axis.joined(keeps)
    columns = {name: stack.joined(keeps) for name, stack in stacks.items()}
    return FileData(first.name, first.axis, time, attrs.meta, columns, constants, left_out)


def _in_order_of_time(parts: list[FileData]) -> tuple[list[FileData], list[Span], list[FileData]]:
    """Return the files with rows in order of time, their spans, and the files without rows.

    If no file has rows, the first counts as having them.
    """
    full = [part for part in parts if len(part.time)] or parts[:1]
    spans = {id(part): Span.of(part.time) for part in full}
    full.sort(key=lambda part: Timeline(part.name, part.time, spans[id(part)]).order())
    empty = [part for part in parts if id(part) not in spans]
    return full, [spans[id(part)] for part in full], empty


def _joined_constants(
    full: list[FileData], empty: list[FileData], column_names: list[str]
) -> dict[str, Constant]:
    """Return the constants of all files, apart from those that become columns."""
    names = dict.fromkeys(name for part in full + empty for name in part.constants)
    return {
        name: _constant(name, _owners(name, full, empty))
        for name in names
        if name not in column_names
    }


def _still_left_out(
    parts: list[FileData], columns: Container[str], constants: Container[str]
) -> dict[str, str]:
    """Return the first reason for each variable that a file left out.

    If other files have it as a column, the reason says where that column is masked.
    """
    left_out: dict[str, str] = {}
    for part in parts:
        for name, reason in part.left_out.items():
            if name in columns:
                left_out.setdefault(name, f"is masked in the rows of {part.name}: it {reason}")
            elif name not in constants:
                left_out.setdefault(name, reason)
    return left_out


def _widths_that_vary(parts: list[FileData]) -> list[str]:
    """Return the constant bin widths that some files lack or differ in. They become columns."""
    named = (width_pointers(Attributes.of(part.time)).values() for part in parts)
    varying = []
    for name in dict.fromkeys(name for names in named for name in names):
        found = [part.constants[name] for part in parts if name in part.constants]
        if found and (len(found) < len(parts) or not all(same_values(found[0], c) for c in found)):
            varying.append(name)
    return varying


def _owners(name: str, full: list[FileData], empty: list[FileData]) -> list[FileData]:
    """Return the parts with rows that have a variable, or else the first without."""

    def having(parts: list[FileData]) -> list[FileData]:
        return [part for part in parts if name in part.columns or name in part.constants]

    return having(full) or having(empty)[:1]


def _stack(name: str, full: list[FileData], empty: list[FileData]) -> Stack | TimeStack:
    found = {id(part): (part.name, _piece(name, part)) for part in _owners(name, full, empty)}
    slots = [found[id(part)][1] if id(part) in found else len(part.time) for part in full]
    return stack_of(quote(name), list(found.values()), slots)


def _piece(name: str, part: FileData) -> VariableData | Time:
    """Return a part's column. What varies in other files may be a constant in this one."""
    if name in part.columns:
        return part.columns[name]
    constant = part.constants[name]
    values = np.broadcast_to(np.asarray(constant), (len(part.time), *constant.shape))
    return VariableData(
        values, values != values, constant.unit, constant.description, constant.meta
    )


def _rows_to_keep(
    parts: list[FileData], spans: list[Span], stacks: list[Stack | TimeStack]
) -> Keeps:
    def are_alike(one: int, ours: Ints, other: int, theirs: Ints) -> Array:
        alike = np.ones(len(ours), bool)
        for stack in stacks:
            same = stack.are_equal(one, ours, other, theirs)
            alike &= same.all(tuple(range(1, same.ndim)))
        return alike

    files = [Timeline(part.name, part.time, span) for part, span in zip(parts, spans, strict=True)]
    return rows_to_keep(files, are_alike)


def _constant(name: str, owners: list[FileData]) -> Constant:
    first, *others = owners
    constant = first.constants[name]
    for other in others:
        if not same_values(constant, other.constants[name]):
            raise ValueError(
                f"the constant {quote(name)} differs between {first.name} and {other.name}: "
                "read these files apart, or leave out what points to it with variables="
            )
    alike = [part for part in owners if part.constants[name].unit == constant.unit]
    statements = [Stated(part.name, Attributes.of(part.constants[name])) for part in alike]
    constant.meta = merged(quote(name), statements).meta
    return constant


def _check_pointers(parts: list[FileData]) -> None:
    """Refuse a column whose energies, say, are constants that differ under different names."""
    seen: dict[tuple[str | None, str], tuple[FileData, str]] = {}
    for part in parts:
        for name, column in [(None, part.time), *part.columns.items()]:
            meta = column.meta if isinstance(column, VariableData) else column.info.meta
            for key, target in Attributes(meta).pointers().items():
                if target not in part.constants:
                    continue
                first, own = seen.setdefault((name, key), (part, target))
                if own != target and not same_values(first.constants[own], part.constants[target]):
                    raise ValueError(
                        f"the {quote(key)} of {quote(name or part.axis)} is the constant "
                        f"{quote(own)} in {first.name}, and {quote(target)}, which differs, "
                        f"in {part.name}: read these files apart"
                    )


def read_times_of(
    path: Any, variable: str | None, selection: Selection, errors: str, master: Any
) -> Time:
    """Return the selected times. A whole single file keeps the shape of its variable."""
    with FileList(path, errors, master) as files:
        keeps_shape = not (files.is_many or selection.span or selection.drop_missing)
        found, is_off_centre = [], False
        for source in files:
            with files.skipping_if_unreadable(source), files.open(source) as file:
                axis = Axes(file).choose(variable, "variable")
                time, _ = selection.read(file, axis)
                is_off_centre |= may_be_off_centre(Attributes(axis.variable.attrs))
                is_scalar = axis.counts.length is None and not axis.is_folded and len(time) == 1
                found.append((file.name, time[0] if is_scalar and keeps_shape else time))

    time = _joined(found)
    if is_off_centre:  # Then `resample` can warn that it takes these times as instants.
        time.info.meta = {BIN_SIZES: {"unknown": True}}
    return time


def _joined(found: list[tuple[str, Time]]) -> Time:
    """Join the times of several files, and empty their list."""
    found[:] = [(name, time) for name, time in found if time.size] or found[:1]
    if len(found) == 1:
        return found[0][1]
    check_shapes("the time", [(name, time.shape[1:]) for name, time in found])
    files = sorted((Timeline(*item, Span.of(item[1])) for item in found), key=Timeline.order)
    keeps, times = rows_to_keep(files), [file.time for file in files]
    del found[:], files  # so that each file's times are freed once they are copied
    return times_end_to_end(times, keeps)
