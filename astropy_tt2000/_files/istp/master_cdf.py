"""A master CDF, whose attributes and constants are laid over each data file as it is opened.

A master has the variables of a data set, with their corrected attributes and without records.
Once it has been applied, the open file looks as if it had been written with those attributes, so
no other module needs to know of masters.
"""

import os
from collections.abc import Container, Iterator
from itertools import product

import numpy as np

from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.messages import plural, quote, warn_of_data
from ..._core.text.unit_names import unit_from
from ..._core.times.cdf_types import type_of
from ..._metadata.dependence import DEPENDS_ON, LIMITS, SIDES, VIRTUAL, WIDTHS
from ..._metadata.meta_keys import CONSTANTS
from ..._metadata.new_fill import ISTP_FILL, exactly_as
from ..._metadata.stated_bins import converted, plain_width
from ..._metadata.table_variables import same_values
from ..._metadata.variable_attributes import is_pointer, matches, standard_name
from ..container.cdf_file import CdfFile, Variable
from ..container.data_types import DTYPES, TEXT_TYPE
from ..container.descriptions import Value
from ..container.refusals import passing_over_refusals
from .cluster_spellings import add_istp_spellings
from .fill_values import read_masked
from .time_axes import Axes

Attrs = dict[str, Value]

_IDENTIFY_A_FILE = "LOGICAL_FILE_ID|DATA_VERSION|GENERATION_DATE|PARENTS"
_IN_THE_UNIT_OF_A_TIME = f"{DEPENDS_ON['time unit']}|RESOLUTION"
_DATE_OF_A_MASTER = "_00000000_"


class Master:
    """An open master CDF, which serves all the files of one read."""

    def __init__(self, file: CdfFile) -> None:
        add_istp_spellings(file)
        self.file = file
        self._mismatches: set[object] = set()

    def apply_to(self, data: CdfFile) -> None:
        """Give a data file that has just been opened the master's attributes and constants."""
        self._check_data_set(data)
        self._overlay = _Overlay(self.file, data)
        self._own_mismatches = set(_mismatches(data, [one.name for one in data.variables]))
        data.shown_global_attrs = self._overlay.global_attrs()
        data.show_variables(self._overlay.variables())

    def warn_of_mismatches(self, names: Container[str]) -> None:
        """Warn where the master does not fit these variables of the file it was last applied to.

        ``names`` are the variables that are read. The file must still be open.
        """
        data = self._overlay.data
        pairs = {one: other for one, other in self._overlay.pairs.items() if one.name in names}
        for in_file, in_master in pairs.items():
            if not _same_shape(in_file, in_master):
                self._warn_once(
                    (in_file.name, in_file.shape),
                    f"{quote(in_file.name)} has records of shape {in_file.shape} in {data.name}, "
                    f"and {in_master.shape} in the master {self.file.name}. The master's "
                    "attributes that depend on the shape, such as DEPEND_1, are not applied to it.",
                )
            if corrected := data.find(in_file.name):
                self._check_units_and_fill(in_file, corrected)
        if constants := list(self._overlay.corrected_constants(pairs)):
            # Any axis serves to read a constant, but a master that has several needs one named.
            advice = "".join(
                f" To get the master's, read the master itself with time={axis.variable.name!r}, "
                f"variables={constants}, and see meta[{CONSTANTS!r}]."
                for axis in Axes(self.file).candidates[:1]
            )
            self._warn_once(
                tuple(constants),
                f"The master {self.file.name} has other values than {data.name} for "
                f"{', '.join(map(quote, constants))}. The data file's are used.{advice}",
            )
        if mismatches := [
            one for one in _mismatches(data, names) if one not in self._own_mismatches
        ]:
            self._warn_once(
                tuple(mismatches),
                f"The master {self.file.name} does not fit {data.name}: {'; '.join(mismatches)}. "
                "Check that it is the master for this version of the data.",
            )

    def _check_units_and_fill(self, in_file: Variable, corrected: Variable) -> None:
        """Warn if the master changes a variable's unit, or its ``FILLVAL`` so that fill is exposed.

        ``in_file`` is the variable as the data file has it, and ``corrected`` is the same variable
        with the master's attributes. The master may be right. But the file may really use another
        unit or fill value, for example if the user wrote it.
        """
        if in_file.kind or in_file.is_text:
            return
        texts = in_file.text("UNITS"), corrected.text("UNITS")
        old, new = map(unit_from, texts)
        if old is not None and new is not None and old != new and old.is_equivalent(new):
            self._warn_once(
                (in_file.name, texts),
                f"{in_file.place} has UNITS = {quote(texts[0])}, and the master {self.file.name} "
                f"says {quote(texts[1])}. Using the master's unit, without converting the numbers.",
            )
        fill = in_file.attr("FILLVAL")
        if fill is not None and str(fill) not in (str(ISTP_FILL), str(corrected.attr("FILLVAL"))):
            with passing_over_refusals(in_file.place):
                if _unmasks_values(in_file, corrected):
                    self._warn_once(
                        (in_file.name, str(fill)),
                        f"{in_file.place} has values equal to its FILLVAL, {quote(fill)}. They are "
                        f"not masked, since the master {self.file.name} gives another FILLVAL.",
                    )

    def _check_data_set(self, data: CdfFile) -> None:
        """Warn if the master seems to be that of another data set.

        If both files have a ``Logical_source``, those are compared. Otherwise the warning is given
        if the files share no variable apart from times.
        """
        source, expected = _logical_source(data), _logical_source(self.file)
        names = [variable.name for variable in data.variables if not variable.kind]
        if source and expected:
            if source.lower() != expected.lower():
                self._warn_once(
                    source,
                    f"The master {self.file.name} has the Logical_source {quote(expected)}, and "
                    f"{data.name} has {quote(source)}. The master's attributes are applied anyway: "
                    "check that it is the right master.",
                )
        elif names and not any(map(self.file.find, names)):
            self._warn_once(
                frozenset(names),
                f"The master {self.file.name} has none of the data variables of {data.name}, "
                f"such as {quote(names[0])}: check that it is the right master.",
            )

    def _warn_once(self, mismatch: object, message: str) -> None:
        """Give a warning, unless an earlier file of this read had the same ``mismatch``.

        ``mismatch`` is any hashable key that identifies the problem.
        """
        if mismatch not in self._mismatches:
            self._mismatches.add(mismatch)
            warn_of_data(message)


def is_named_like_a_master(name: str) -> bool:
    """Tell whether a file's name has zeros in place of a date, as CDAWeb's masters do."""
    return _DATE_OF_A_MASTER in os.path.basename(name)


def has_no_records(file: CdfFile) -> bool:
    """Tell whether a file holds no data, as is true of a master CDF.

    Variables of a CDF time type must have no records. Others may have one, as a dummy.
    """
    for variable in file.variables:
        records_allowed = 0 if variable.kind else 1
        if (variable.length or 0) > records_allowed:
            return False
    return True


class _Overlay:
    """Works out the variables and global attributes that one data file has under a master.

    In this class ``in_file`` is a variable as the data file has it, and ``in_master`` is the
    master's variable of the same name.
    """

    def __init__(self, master: CdfFile, data: CdfFile) -> None:
        self._master, self.data = master, data
        self.pairs = dict(self._shared_variables())
        """Maps each variable of the data file to the master's variable of the same name."""
        self._file_variables = {in_master: in_file for in_file, in_master in self.pairs.items()}
        self._retyped_widths = dict(self._widths_of_retyped_times())
        """Maps a master's bin width to its time, if the data file has that time in another type."""

    def global_attrs(self) -> dict[str, list[Value]]:
        """Return the global attributes of both files. Where both have one, the master's wins.

        Those that identify a file, such as ``Logical_file_id``, never come from the master. One
        that is blank in the master does not erase the data file's.
        """
        in_file = self.data.global_attrs()
        own = set(map(standard_name, in_file))
        from_master = {
            name: entries
            for name, entries in self._master.global_attrs().items()
            if not matches(_IDENTIFY_A_FILE, name)
            and (standard_name(name) not in own or any(str(one.value).strip() for one in entries))
        }
        replaced = set(map(standard_name, from_master))
        return from_master | {
            name: in_file[name] for name in in_file if standard_name(name) not in replaced
        }

    def variables(self) -> list[Variable]:
        """Return the file's variables with their new attributes, then any that the master adds."""
        supplied = [
            in_master.with_attrs(self._attrs_of_supplied(in_master))
            for in_master in self._master.variables
            if not self.data.find(in_master.name) and self._can_supply(in_master)
        ]
        return [*map(self._corrected, self.data.variables), *supplied]

    def corrected_constants(self, pairs: dict[Variable, Variable]) -> Iterator[str]:
        """Yield the names of the constants among these of ``self.pairs`` whose values differ.

        Fill in the master corrects nothing. Times of different types, and their bin widths, differ
        in their unit and are not compared.
        """
        for in_file, in_master in pairs.items():
            are_alike = _same_shape(in_file, in_master) and in_file.kind is in_master.kind
            are_constant = _is_constant(in_file) and _is_constant(in_master)
            if are_alike and are_constant and in_master not in self._retyped_widths:
                with passing_over_refusals(in_file.place), passing_over_refusals(in_master.place):
                    own, (theirs, mask) = (
                        in_file.read(range(1))[0],
                        read_masked(in_master, range(1)),
                    )
                    present = np.ones(theirs.shape, bool) if mask is None else ~mask
                    if not same_values(own.reshape(theirs.shape)[present], theirs[present]):
                        yield in_file.name

    def _shared_variables(self) -> Iterator[tuple[Variable, Variable]]:
        """Yield (in the file, in the master) for each variable that both have undamaged."""
        for in_master in self._master.variables:
            in_file = self.data.find(in_master.name)
            if in_file is None or self._master.find(in_file.name) is not in_master:
                continue
            if in_file.is_described and in_master.is_described:
                yield in_file, in_master

    def _corrected(self, in_file: Variable) -> Variable:
        """Return a variable of the data file with the master's attributes.

        A constant whose value was never written gets the master's value too.
        """
        if (in_master := self.pairs.get(in_file)) is None:
            return in_file
        if not in_file.is_written and _is_constant(in_master) and _same_shape(in_file, in_master):
            in_file = in_file.with_attrs(self._attrs_of_supplied(in_master))
            return in_master.with_attrs(in_file.typed_attrs)
        return in_file.with_attrs(
            self._with_usable_pointers(self._attrs_that_fit(in_master, in_file), in_master)
        )

    def _can_supply(self, in_master: Variable) -> bool:
        """Tell whether a variable of the master can be added to a data file that lacks it.

        A master has no records, so only two kinds can be:

        - a non-record-varying variable that has a value;
        - a THEMIS virtual time. Its ``COMPONENT_0`` must name a constant epoch in the master, and
          its ``COMPONENT_1`` the variable of the data file that counts seconds from that epoch.
        """
        if not (in_master.kind and in_master.is_virtual):
            return _is_constant(in_master)
        origin = self._master.find(in_master.attr("COMPONENT_0"))
        seconds = self.data.find(in_master.attr("COMPONENT_1"))
        has_origin = origin and origin.kind and _is_constant(origin)
        return bool(has_origin and seconds and not seconds.kind)

    def _attrs_of_supplied(self, in_master: Variable) -> Attrs:
        """Return the attributes for a variable whose value is taken from the master.

        They are the master's, after `_with_usable_pointers`. A bin width without a unit is in the
        unit of the master's time, such as ms for EPOCH. If the data file stores that time in
        another type, the unit is therefore added as ``UNITS``.
        """
        attrs = self._with_usable_pointers(in_master.typed_attrs, in_master)
        time = self._retyped_widths.get(in_master)
        if time and time.kind and not (in_master.kind or _has_unit(in_master)):
            unit = Value(str(TimeAttributes.for_type(time.kind.name).units), TEXT_TYPE)
            attrs = _without(attrs, "UNITS") | {"UNITS": unit}
        return attrs

    def _attrs_that_fit(self, in_master: Variable, in_file: Variable) -> Attrs:
        """Return those of the master's attributes for a variable that suit it in the data file.

        What is left out depends on how the data file's variable differs from the master's:

        - If its records have another shape: coordinates, labels and limits.
        - If it is the bin width of a time whose CDF type differs, and itself has another type or
          its own unit: the unit, limits, fill value and format.
        - If it is a time of another CDF type: see `_for_another_time_type`.
        - If it has another numeric type and its own ``FILLVAL``: the format, and also the fill
          value unless that suits both types (see `_fill_suits`).
        """
        attrs = in_master.typed_attrs
        if not _same_shape(in_file, in_master):
            attrs = _without(attrs, DEPENDS_ON["row shape"], DEPENDS_ON["dimensions"])
        is_retyped = not _same_type(in_file, in_master)
        if in_master in self._retyped_widths and (is_retyped or _has_unit(in_file)):
            return _without(attrs, DEPENDS_ON["unit"], DEPENDS_ON["data type"])
        if in_file.kind is not in_master.kind:
            return _for_another_time_type(attrs, in_master, in_file)
        if is_retyped and in_file.attr("FILLVAL") is not None:
            fill = {name: entry for name, entry in attrs.items() if matches("FILLVAL", name)}
            attrs = _without(attrs, DEPENDS_ON["data type"])
            return (attrs | fill) if _fill_suits(in_master, in_file) else attrs
        return attrs

    def _widths_of_retyped_times(self) -> Iterator[tuple[Variable, Variable]]:
        """Find the bin widths of each time whose CDF type differs between data file and master.

        Yield pairs of the master's variables: (bin width, time).
        """
        for in_file, time in self.pairs.items():
            if in_file.kind is not time.kind:
                names = [
                    one.attr(pointer) for one in (time, in_file) for pointer in (*WIDTHS, *SIDES)
                ]
                yield from ((width, time) for width in map(self._master.find, names) if width)

    def _with_usable_pointers(self, attrs: Attrs, in_master: Variable) -> Attrs:
        """Return a copy of ``attrs``, which belong to ``in_master``, with broken pointers repaired.

        A pointer is an attribute that names a variable, such as ``DEPEND_1``. It is broken if
        neither file has values for that variable, as when it is virtual. The first of these that
        applies is done:

        1. It is redirected to the stored variable from which the virtual one is computed (see
           `_stored_substitute`). A ``DELTA_`` pointer is never redirected to a variable whose
           ``VAR_TYPE`` is data, since those data would then be treated as error bars.
        2. It is dropped, if the data file has the same attribute and that names one of the file's
           variables. The data file's attribute then stays in force.
        3. It is left as it is.
        """
        mended, in_file = dict(attrs), self._file_variables.get(in_master)
        for name, entry in attrs.items():
            if matches(VIRTUAL, name) or not is_pointer(name, entry.value):
                continue
            if not entry.value.strip() or self._has_values(entry.value):  # Blank means "none".
                continue
            substitute = self._stored_substitute(self._master.find(entry.value))
            is_data = substitute and substitute.text("VAR_TYPE").lower() == "data"
            would_make_data_an_error = is_data and standard_name(name).startswith("DELTA")
            if substitute and substitute is not in_master and not would_make_data_an_error:
                mended[name] = Value(substitute.name, TEXT_TYPE)
            elif in_file and self.data.find(in_file.attr(standard_name(name))):
                del mended[name]
        return mended

    def _has_values(self, name: str) -> bool:
        """Tell whether the variable of this name can be read, from the data file or the master.

        A variable of the data file counts even if it has no records, unless the master says that it
        is virtual.
        """
        in_file, in_master = self.data.find(name), self._master.find(name)
        is_virtual = in_master and in_master.is_virtual
        if in_file and (in_file.is_written or not is_virtual):
            return True
        return in_master is not None and self._can_supply(in_master)

    def _stored_substitute(self, virtual: Variable | None) -> Variable | None:
        """Return a stored variable that can replace a virtual one, or None.

        That is its ``COMPONENT_0``, if it has the same shape and ``UNITS``. A component that is
        virtual itself is followed in turn.
        """
        seen = set()
        while virtual and virtual.is_virtual and virtual not in seen:
            seen.add(virtual)
            component = self._master.find(virtual.attr("COMPONENT_0"))
            if component is None or _layout_and_units(component) != _layout_and_units(virtual):
                return None
            if self._has_values(component.name):
                return component
            virtual = component
        return None


def _mismatches(file: CdfFile, names: Container[str]) -> Iterator[str]:
    """Describe each ``DEPEND_n`` or ``LABL_PTR_n`` of these variables that is of the wrong size.

    A non-record-varying variable may have its records in its first dimension, so any of its sizes
    is accepted.
    """
    for variable in (one for one in file.variables if one.name in names):
        for (n, size), kind in product(enumerate(variable.shape, 1), ("DEPEND", "LABL_PTR")):
            with passing_over_refusals(file.name):
                target = file.find(variable.attr(f"{kind}_{n}"))
                sizes = variable.shape if variable.length is None else (size,)
                if target and len(target.shape) == 1 and target.shape[0] not in sizes:
                    yield (
                        f"{quote(variable.name)} has {plural(size, 'channel')}, and its {kind}_{n} "
                        f"{quote(target.name)} has {plural(target.shape[0], 'value')}"
                    )


def _for_another_time_type(attrs: Attrs, in_master: Variable, in_file: Variable) -> Attrs:
    """Return a master's attributes for a time that the data file stores in another type.

    - Those that say how the time is stored, such as ``UNITS`` and ``FILLVAL``, are left out.
    - Limits such as ``VALIDMIN`` are tagged with the master's CDF type, so that they still mean the
      same instant.
    - Plain numbers in the time's unit, such as ``DELTA_PLUS``, are converted to the new unit.

    If only one of the two variables has a CDF time type, the limits and numbers are left out too.
    """
    attrs = _without(attrs, DEPENDS_ON["time storage"])
    if in_master.kind is None or in_file.kind is None:
        return _without(attrs, LIMITS, _IN_THE_UNIT_OF_A_TIME)
    old, new = (TimeAttributes.for_type(kind.name).units for kind in (in_master.kind, in_file.kind))
    for name, entry in attrs.items():
        if matches(LIMITS, name) and type_of(np.asarray(entry.value)) is in_master.kind:
            attrs[name] = Value(entry.value, in_master.cdf_type)
        elif matches(_IN_THE_UNIT_OF_A_TIME, name) and (number := plain_width(entry.value)):
            attrs[name] = Value(np.float64(converted(number, old, new)), "CDF_REAL8")
    return attrs


def _fill_suits(in_master: Variable, in_file: Variable) -> bool:
    """Tell whether the master's ``FILLVAL`` also suits the data file's variable, of another dtype.

    It does if it is a number such as -999 that the data file's type holds exactly. It does not if
    it is particular to the master's type: an end of an integer type's range, such as -32768, or a
    float beyond the range of int64, such as -1e31.
    """
    fill = in_master.attr("FILLVAL")
    master_dtype, file_dtype = DTYPES[in_master.cdf_type], DTYPES[in_file.cdf_type]
    if not isinstance(fill, np.integer | np.floating) or not abs(float(fill)) < 2**63:
        return False
    if master_dtype.kind in "iu":
        limits = np.iinfo(master_dtype)
        if fill in (limits.min, limits.max):
            return False
    return exactly_as(np.ravel(fill), file_dtype) is not None


def _unmasks_values(in_file: Variable, corrected: Variable) -> bool:
    """Tell whether any value is masked as fill in ``in_file``, but not in ``corrected``.

    The two are one variable: with the data file's attributes, and with the master's.
    """
    for rows in in_file.slabs():
        before, after = read_masked(in_file, rows)[1], read_masked(corrected, rows)[1]
        if before is not None and (after is None or (before & ~after).any()):
            return True
    return False


def _without(attrs: Attrs, *patterns: str) -> Attrs:
    """Return the attributes whose names match none of these regular expressions."""
    return {name: entry for name, entry in attrs.items() if not matches("|".join(patterns), name)}


def _logical_source(file: CdfFile) -> str:
    """Return a file's global attribute ``Logical_source``, or '' if it has none."""
    matching = (one for name, one in file.global_attrs().items() if matches("LOGICAL_SOURCE", name))
    return next((str(entries[0].value).strip() for entries in matching), "")


def _is_constant(variable: Variable) -> bool:
    """Tell whether a variable stores one value for all records. A virtual variable does not."""
    return variable.is_constant and not variable.is_virtual


def _has_unit(variable: Variable) -> bool:
    return bool(variable.text("UNITS", "SI_CONVERSION"))


def _layout_and_units(variable: Variable) -> tuple[object, ...]:
    """Return what a virtual variable and its stored substitute must have in common."""
    return variable.shape, variable.length is None, variable.kind, variable.text("UNITS")


def _same_shape(in_file: Variable, in_master: Variable) -> bool:
    """Tell whether two variables have records of the same shape, ignoring dimensions of size 1.

    Some data files mark every variable as non-record-varying, and store its records along the first
    dimension. The shape without that dimension then counts as a match too.
    """
    shape, expected = ([size for size in one.shape if size != 1] for one in (in_file, in_master))
    has_records_in_first_dimension = in_file.length is None and in_master.length is not None
    return shape == expected or (has_records_in_first_dimension and shape[1:] == expected)


def _same_type(in_file: Variable, in_master: Variable) -> bool:
    """Tell whether a fill value means the same in two variables. All floats count as one type."""
    one, other = DTYPES[in_file.cdf_type], DTYPES[in_master.cdf_type]
    return in_file.kind is in_master.kind and (one == other or one.kind == other.kind == "f")
