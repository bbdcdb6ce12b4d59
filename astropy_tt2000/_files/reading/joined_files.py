"""Several files joined into the data of one table, or into one ``Time``."""

from collections.abc import Container, Iterable, Iterator
from typing import Any

import numpy as np
from astropy.time import Time

from ..._core.arrays.messages import quote, warn
from ..._metadata.meta_keys import BIN_SIZES, FILE_IDS
from ..._metadata.stated_bins import may_be_off_centre
from ..._metadata.table_variables import same_values
from ..._metadata.variable_attributes import Attributes
from ..istp.time_axes import Axes
from ..istp.time_variables import Selection
from .constants import Constant
from .empty_range import RangeWatch
from .file_lists import FileList
from .joined_columns import ColumnJoiner, FileAttributes, TimeJoiner, joiner_for, merge_attributes
from .joined_rows import check_shapes, concatenate_times
from .one_file import BIN_HALVES, FileData, VariableData
from .overlaps import FileTimes, Span, rows_to_keep


def join_files(files: list[FileData]) -> FileData:
    """Join the data of several files in order of time. The inputs cannot be used afterwards.

    Rows that repeat those of an earlier file are left out. A file without rows only adds its column
    names, constants and attributes to those of the others.
    """
    if len(files) == 1:
        return files[0]
    with_rows, spans, without_rows = _in_order_of_time(files)
    check_shapes("the time", [(file.name, file.time.shape[1:]) for file in with_rows])

    first, all_files = with_rows[0], with_rows + without_rows
    names = [name for file in all_files for name in file.columns if name != first.axis]
    names += _widths_that_vary(with_rows)
    constants = _joined_constants(with_rows, without_rows, column_names=names)
    _check_pointers(with_rows)
    joiners = {
        name: _joiner_of_variable(name, with_rows, without_rows) for name in dict.fromkeys(names)
    }
    axis = TimeJoiner(
        "the time", [(file.name, file.time) for file in with_rows], [f.time for f in with_rows]
    )
    compared = [*joiners.values(), axis] if first.time.ndim > 1 else joiners.values()
    kept_rows = rows_to_keep(
        [
            FileTimes(file.name, file.time, span)
            for file, span in zip(with_rows, spans, strict=True)
        ],
        [joiner.row_bytes for joiner in compared],
    )

    attrs = merge_attributes(
        "the data", [FileAttributes(file.name, Attributes(file.attrs)) for file in all_files]
    )
    ids = {Attributes(file.attrs).text("LOGICAL_FILE_ID"): True for file in with_rows}
    if len(ids) > 1:
        attrs.meta[FILE_IDS] = ids
    left_out = _still_left_out(all_files, joiners, constants)
    for file in all_files:
        del file.time, file.columns  # Now only the joiners hold the rows, and can free them.
    time = axis.joined(kept_rows)
    columns = {name: joiner.joined(kept_rows) for name, joiner in joiners.items()}
    return FileData(first.name, first.axis, time, attrs.meta, columns, constants, left_out)


def _in_order_of_time(files: list[FileData]) -> tuple[list[FileData], list[Span], list[FileData]]:
    """Return three lists: files with rows (in order of time), their spans, and files without rows.

    If no file has rows, the first file goes in the first list, so that this list is never empty.
    """
    with_rows = [file for file in files if len(file.time)] or files[:1]
    spans = {id(file): Span.of(file.time) for file in with_rows}
    with_rows.sort(key=lambda file: FileTimes(file.name, file.time, spans[id(file)]).order())
    without_rows = [file for file in files if id(file) not in spans]
    return with_rows, [spans[id(file)] for file in with_rows], without_rows


def _widths_that_vary(files: list[FileData]) -> Iterator[str]:
    """Yield the names of non-record-varying bin widths that are not the same in all files.

    Some file lacks the variable or has another value for it. No single value is then true of all
    the joined rows, so the variable must become a column.
    """
    for name in dict.fromkeys(name for file in files for name in file.widths):
        widths = [file.constants[name] for file in files if name in file.constants]
        is_in_all_files = len(widths) == len(files)
        are_equal = (same_values(widths[0], width) for width in widths)
        if widths and not (is_in_all_files and all(are_equal)):
            yield name


def _joined_constants(
    with_rows: list[FileData], without_rows: list[FileData], column_names: list[str]
) -> dict[str, Constant]:
    """Return the non-record-varying variables of all files, by name, each merged into one.

    ``with_rows`` and ``without_rows`` are the files that have rows and those that have none. Names
    in ``column_names`` are skipped, since they become columns of the joined table. It is a
    `ValueError` if the value of another differs between files.
    """
    names = dict.fromkeys(name for file in with_rows + without_rows for name in file.constants)
    files_by_name = {
        name: _files_with_variable(name, with_rows, without_rows)
        for name in names
        if name not in column_names and not _varies_unread(name, with_rows)
    }
    differing = {
        name: f"{first.name} and {other.name}"
        for name, (first, *others) in files_by_name.items()
        for other in reversed(others)
        if not same_values(first.constants[name], other.constants[name])
    }
    if differing:
        name, files = next(iter(differing.items()))
        raise ValueError(
            f"the constant {quote(name)} (a non-record-varying variable) has different values or "
            f"units in {files}, and a table can hold only one version. Neither file is damaged, so "
            f"errors='warn' skips neither. {_how_to_avoid(differing, with_rows + without_rows)}"
        )
    return {name: _joined_constant(name, files) for name, files in files_by_name.items()}


def _varies_unread(name: str, files: list[FileData]) -> bool:
    """Tell whether one file's constant varies by record in another, but was not read there.

    It is then not true of all rows, so there is a warning that it is left out.
    """
    varying = next((file for file in files if name in file.unread_columns), None)
    if varying:
        warn(
            f"Left out {quote(name)}, which is a constant in some files, but varies by record in "
            f"{varying.name}. To read it as a column, add it to variables=."
        )
    return varying is not None


def _how_to_avoid(constants: Iterable[str], files: list[FileData]) -> str:
    """Return advice on reading files that differ in these constants.

    A variable brings the constants that its pointers name, and those bring others in turn. So
    ``variables=`` helps only if some columns, and the time axis, lead to none of these. Only
    columns that every file has are advised, since asking a file for another may be an error.
    """
    avoided = list(constants)
    pointers = [pointer for file in files for pointer in _pointers_to_constants(file)]
    for target in avoided:
        avoided += {name for name, _, named in pointers if named == target} - set(avoided)
    usable = [
        name
        for name in files[0].columns
        if name not in (*avoided, *BIN_HALVES) and all(name in file.columns for file in files)
    ]
    if not usable or any(file.axis in avoided for file in files):
        return "Read these files separately"
    return (
        f"Read these files separately, or read without {', '.join(map(quote, sorted(avoided)))}, "
        f"as with variables={usable[:3]}"
    )


def _pointers_to_constants(file: FileData) -> Iterator[tuple[str, str, str]]:
    """Yield (variable, attribute, constant) for each attribute that names a constant."""
    for name, one in [(file.axis, file.time), *file.columns.items(), *file.constants.items()]:
        attrs = Attributes(one.meta if isinstance(one, VariableData) else one.info.meta)
        yield from ((name, k, to) for k, to in attrs.pointers().items() if to in file.constants)


def _joined_constant(name: str, files: list[FileData]) -> Constant:
    """Return the constant of this name, with the merged attributes of the files that have it."""
    constant = files[0].constants[name]
    in_same_unit = [file for file in files if file.constants[name].unit == constant.unit]
    file_attrs = [
        FileAttributes(file.name, Attributes.of(file.constants[name])) for file in in_same_unit
    ]
    constant.meta = merge_attributes(quote(name), file_attrs).meta
    return constant


def _files_with_variable(
    name: str, with_rows: list[FileData], without_rows: list[FileData]
) -> list[FileData]:
    """Return the files with rows that have a variable as a column or a constant.

    If there are none, return the first file without rows that has it.
    """

    def having(files: list[FileData]) -> list[FileData]:
        return [file for file in files if name in file.columns or name in file.constants]

    return having(with_rows) or having(without_rows)[:1]


def _check_pointers(files: list[FileData]) -> None:
    """Raise `ValueError` if an attribute such as ``DEPEND_1`` names unequal constants in two files.

    An example is a flux whose ``DEPEND_1`` is ``energy_a`` in one file and ``energy_b`` in another,
    with other energies. The joined column can name only one, which would be wrong for some rows.
    """
    # (variable or None for the time, attribute) -> (first file that has it, the constant it names)
    seen: dict[tuple[str | None, str], tuple[FileData, str]] = {}
    for file in files:
        for name, key, target in _pointers_to_constants(file):
            first, first_target = seen.setdefault(
                (None if name == file.axis else name, key), (file, target)
            )
            constants = first.constants[first_target], file.constants[target]
            if first_target != target and not same_values(*constants):
                raise ValueError(
                    f"the attribute {quote(key)} of {quote(name)} names {quote(first_target)} in "
                    f"{first.name}, but {quote(target)} in {file.name}. These non-record-varying "
                    "variables have different values, and the joined column can name only one. "
                    "Read these files separately"
                )


def _joiner_of_variable(
    name: str, with_rows: list[FileData], without_rows: list[FileData]
) -> ColumnJoiner | TimeJoiner:
    """Collect the variable ``name`` from all files, and return the object that concatenates it.

    ``with_rows`` and ``without_rows`` are the files that have rows and those that have none.
    """
    columns = {
        id(file): (file.name, _as_column(name, file))
        for file in _files_with_variable(name, with_rows, without_rows)
    }
    # For a file that lacks the variable, the joiner needs the number of rows to mask.
    per_file = [
        columns[id(file)][1] if id(file) in columns else len(file.time) for file in with_rows
    ]
    return joiner_for(quote(name), list(columns.values()), per_file)


def _as_column(name: str, file: FileData) -> VariableData | Time:
    """Return a file's variable as a column. A constant is repeated in every row, with NaN masked.

    A constant must become a column if it varies by record in other files, or if it is a bin width
    that differs between files.
    """
    if name in file.columns:
        return file.columns[name]
    constant = file.constants[name]
    values = np.broadcast_to(np.asarray(constant), (len(file.time), *constant.shape))
    is_nan = values != values
    return VariableData(values, is_nan, constant.unit, constant.description, constant.meta)


def _still_left_out(
    files: list[FileData], columns: Container[str], constants: Container[str]
) -> dict[str, str]:
    """Return ``{variable: reason}`` for the variables that were left out of any file's table.

    ``columns`` and ``constants`` are the names in the joined table. The reason comes from the first
    file that left the variable out. If other files supply it as a column, the reason says that this
    file's rows are masked. If they supply it as a constant, it is not listed.
    """
    left_out: dict[str, str] = {}
    for file in files:
        for name, reason in file.left_out.items():
            if name in columns:
                left_out.setdefault(name, f"is masked in the rows of {file.name}: it {reason}")
            elif name not in constants:
                left_out.setdefault(name, reason)
    return left_out


def read_times_of(
    path: Any, variable: str | None, selection: Selection, errors: str, master: Any
) -> Time:
    """Read and join the times of files, for `read_time`, which documents the arguments.

    The result has a row for each record, with one exception. A single non-record-varying time is
    returned as a scalar, if it comes from one file that was read without ``start``, ``stop`` or
    ``drop_missing``.
    """
    with FileList(path, errors, master) as files:
        keeps_shape = not (files.is_many or selection.time_range or selection.drop_missing)
        named_times, is_off_centre, watch = [], False, RangeWatch(files, selection)
        for source in files:
            with files.skipping_if_unreadable(source), files.open(source) as file:
                axis = Axes(file).choose(variable, "variable")
                files.check_master(axis)
                time, _ = selection.read(file, axis)
                watch.add(source, file, axis, len(time))
                is_off_centre |= may_be_off_centre(Attributes(axis.variable.attrs))
                is_scalar = axis.counts.length is None and not axis.is_folded and len(time) == 1
                named_times.append((file.name, time[0] if is_scalar and keeps_shape else time))
        watch.warn_if_empty()

    time = _join_times(named_times)
    if is_off_centre:  # A bare Time has no bin widths. This mark lets `resample` warn of that.
        time.info.meta = {BIN_SIZES: {"unknown": True}}
    return time


def _join_times(named_times: list[tuple[str, Time]]) -> Time:
    """Join the times of files in order of time, leaving out those that an earlier file has too.

    ``named_times`` has each file's name and times. It is emptied on the way, to free memory.
    """
    named_times[:] = [(name, time) for name, time in named_times if time.size] or named_times[:1]
    if len(named_times) == 1:
        return named_times[0][1]
    check_shapes("the time", [(name, time.shape[1:]) for name, time in named_times])
    files = sorted(
        (FileTimes(name, time, Span.of(time)) for name, time in named_times), key=FileTimes.order
    )
    kept_rows, times = rows_to_keep(files), [file.time for file in files]
    del named_times[:], files  # so that each file's times are freed once they are copied
    return concatenate_times(times, kept_rows)
