"""The steps of `upgrade`: convert each variable and attribute, and write the new file."""

import datetime
import gzip
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..._core.arrays.block_loop import Ints
from ..._core.arrays.messages import LeapSecondWarning, plural, quote, warn, warn_of_data
from ..._core.home_folder import expand_home
from ..._core.leap_seconds.table import leap_second_table
from ..._core.times.cdf_types import TT2000
from ..container.cdf_file import CdfFile, Variable, open_cdf
from ..container.descriptions import Value
from ..container.recognition import path_in
from ..container.stored_values import Rows
from ..draft_file import checked_output_path, draft_for
from ..istp.fill_values import read_masked
from ..istp.missed_leap_seconds import header_for
from ..istp.time_variables import stated_scale
from . import upgraded_attributes as attributes
from .conversions_to_ns import Conversion, time_conversion, width_conversion
from .edited_copy import EditedCopy, EntryKey, NewValues, add_checksum, compress_whole
from .upgrade_plan import Plan, is_epoch_type

_PAD = TT2000.markers[1]  # The default pad value of TT2000, and of INT8 too.


def upgrade_file(old: Any, new: Any, overwrite: bool, correct_leap_seconds: bool) -> list[str]:
    """Copy the CDF ``old`` to the path ``new``, with its times as TT2000.

    Returns a line of text for each variable or global attribute that changed. The arguments are
    those of the public `upgrade`.
    """
    with open_cdf(old) as file:
        if _is_same_file(old, new):
            raise ValueError(f"{file.name} is both the old file and the new: give another name")
        target = checked_output_path(new, overwrite)
        if file.checksum_holds() is False:  # A new checksum would hide that.
            raise ValueError(f"{file.name}: the MD5 checksum is wrong, so the file is damaged")
        upgrader = _Upgrader(file, correct_leap_seconds)
        with draft_for(target, overwrite) as draft:
            _write(upgrader, draft, is_gzipped=target.suffix.lower() == ".gz")
    return upgrader.changes


def _is_same_file(old: Any, new: Any) -> bool:
    """Tell whether ``old``, a path or an open file, is the file at the path ``new``."""
    with suppress(AttributeError, OSError, TypeError, ValueError):
        path = path_in(old)
        found = os.fstat(old.fileno()) if path is None else os.stat(expand_home(path))
        return os.path.samestat(found, os.stat(expand_home(new)))
    return False


def _write(upgrader: "_Upgrader", draft: Path, is_gzipped: bool) -> None:
    """Write the upgraded file to the path ``draft``.

    It gets whole-file compression and an MD5 checksum if the old file has them. With
    ``is_gzipped``, the result is then gzipped, for a name such as ``.cdf.gz``.
    """
    old = upgrader.file
    with open(draft, "w+b") as file:
        if old.compression:
            with tempfile.TemporaryFile(dir=draft.parent) as plain:
                upgrader.write(plain)
                compress_whole(plain, file, old.compression)
        else:
            upgrader.write(file)
        if old.has_checksum:
            add_checksum(file)
    if is_gzipped:
        bare = draft.rename(draft.with_name("bare.cdf"))
        with (
            open(bare, "rb") as source,
            open(draft, "wb") as target,
            gzip.GzipFile(filename="", mode="wb", fileobj=target) as packed,
        ):
            shutil.copyfileobj(source, packed)


class _Upgrader:
    """Converts the variables and attributes of one file, and passes them to an `EditedCopy`.

    After `write`, ``changes`` has a line of text for each variable or global attribute that
    changed.
    """

    def __init__(self, file: CdfFile, correct_leap_seconds: bool) -> None:
        self.file, self._plan = file, Plan(file)
        self.changes: list[str] = []
        self._header = header_for(file.leap_date, leap_second_table.get())
        self._header_to_correct = self._header if correct_leap_seconds else None
        self._entries: dict[EntryKey, Value | None] = {}
        self._attributes_by_name = {
            attribute.name.rstrip(): attribute for attribute in file.attributes
        }
        # The times that are right only by the writer's leap-second table, and only by the current.
        self._by_old_table: list[Variable] = []
        self._by_our_table: list[Variable] = []

    def write(self, stream: BinaryIO) -> None:
        """Write the copy into an empty file, one variable at a time."""
        copy = EditedCopy(self.file, stream)
        for variable in self.file.variables:
            copy.add(
                variable,
                None if variable in self._plan.unchanged else self._upgrade_variable(variable),
            )
        for name, entries in self.file.global_entries().items():
            self._queue_global_edits(name, entries)
        copy.finish(self._entries, self._leap_date())

    def _upgrade_variable(self, variable: Variable) -> NewValues | None:
        """Queue the edits to a variable's attributes, and return its new values, or None to copy.

        - A bin width becomes INT8 nanoseconds.
        - An EPOCH or EPOCH16 time becomes TT2000.
        - A TT2000 time gets new values only if the user asked to correct for leap seconds that the
          file's writer did not know of, and some of its times come after one.
        - In these and all other variables, attributes of a CDF time type become TT2000.
        """
        edits = attributes.time_valued_edits(variable, self._header_to_correct)
        new, summary = None, ""
        if unit := self._plan.widths.get(variable):
            conversion = width_conversion(unit)
            new = _converted(variable, conversion).new
            edits |= attributes.limit_edits(variable, conversion, None)
            edits |= attributes.nanosecond_edits(variable, new.cdf_type)
            summary = f"{variable.cdf_type} {unit} to {new.cdf_type} ns"
        elif variable.kind and variable in self._plan.times:
            conversion = time_conversion(variable.kind, self._header_to_correct, variable)
            new, valid_times, changed_count = _converted(variable, conversion)
            edits |= attributes.limit_edits(variable, conversion, self._header_to_correct)
            self._check_leap_seconds(variable, valid_times)
            if is_epoch_type(variable):
                edits |= attributes.time_type_edits(variable)
                summary = f"{variable.cdf_type} to {new.cdf_type}"
            elif changed_count:
                summary = f"missed leap seconds added to {plural(changed_count, 'time')}"
            else:
                new = None
        edited = self._queue_edits(variable, edits)
        if summary or edited:
            self.changes.append(
                f"{variable.name}: {summary or 'new times in ' + ', '.join(edited)}"
            )
        return new

    def _queue_edits(self, variable: Variable, edits: attributes.Edits) -> list[str]:
        """Queue the attribute edits that change a variable, and return their names.

        A new attribute is not written if a global attribute has its name.
        """
        old, about = variable.typed_attrs, variable.about
        changed = [name for name in edits if not attributes.is_same(edits[name], old.get(name))]
        for name in changed:
            # CDF ignores blanks after a name, and no attribute is both global and of a variable.
            known = None if name in old else self._attributes_by_name.get(name)
            if not (known and known.is_global):
                key = EntryKey(known.name if known else name, about.is_z, about.number)
                self._entries[key] = edits[name]
        return changed

    def _queue_global_edits(self, name: str, entries: dict[int, Value]) -> None:
        """Queue the conversion to TT2000 of a global attribute's entries that have a time type."""
        place = f"{self.file.name}, global attribute {quote(name)}"
        times = {
            n: attributes.entry_as_tt2000(old, self._header_to_correct, place)
            for n, old in entries.items()
        }
        changed = {n: new for n, new in times.items() if not attributes.is_same(new, entries[n])}
        self._entries |= {EntryKey(name, False, number): new for number, new in changed.items()}
        if changed:
            self.changes.append(f"global attribute {name}: new times")

    def _check_leap_seconds(self, variable: Variable, values: Ints) -> None:
        """Warn about a time's scale and leap seconds, and record whose table it follows.

        ``values`` are its valid times as TT2000. The warnings are those that reading the old file
        would give, since the new file may no longer show their cause:

        - An EPOCH or EPOCH16 variable has a ``TIME_SCALE`` other than UTC.
        - The file's writer missed a leap second, or knew one that the current table lacks.
        """
        is_converted = is_epoch_type(variable)
        scale = stated_scale(variable) if is_converted else None
        if scale not in (None, "UTC"):
            warn_of_data(
                f"{variable.place}: TIME_SCALE says {scale}, but the upgrade takes "
                f"{variable.cdf_type} values to be UTC. If they are {scale}, the new times are off "
                f"by the difference between {scale} and UTC."
            )
        follows_our_table = is_converted or self._header_to_correct is not None
        if complaint := self._header.complaint(values, correcting=follows_our_table):
            warn(f"{variable.place}: {complaint}.", LeapSecondWarning)
            if not is_converted:
                self._by_old_table.append(variable)
        if is_converted and self._header.complaint(values):
            self._by_our_table.append(variable)

    def _leap_date(self) -> datetime.date | None:
        """Return the date of the last leap second for the new header, or None to keep the old.

        It must be that of the leap-second table which the copy's TT2000 values follow:

        - The old date stays if nothing was changed or corrected, or if some TT2000 values still
          depend on the writer's table.
        - Otherwise it is the current table's date.
        - If some variables need the old date and others the current one, `ValueError` is raised.
        """
        if self._by_old_table and self._by_our_table:
            raise ValueError(
                f"{self.file.name}: {quote(self._by_old_table[0].name)} uses the leap-second table "
                f"of the file's writer, but {quote(self._by_our_table[0].name)} would be converted "
                "with the table in use here. A CDF header can state only one. Make sure that the "
                "table in use is up to date, then pass correct_leap_seconds=True to use it for both"
            )
        is_ours = (self.changes or self._header_to_correct) and not self._by_old_table
        return leap_second_table.get().last_updated if is_ours else None


class _Converted(NamedTuple):
    """The result of converting one variable's values."""

    new: NewValues
    valid: Ints
    """The new values without fill and pad."""
    changed_count: int
    """How many values differ from the old ones."""


def _converted(variable: Variable, conversion: Conversion) -> _Converted:
    """Convert a variable's stored records and its pad value to the new type.

    - Fill becomes TT2000's fill, which is also INT8's, unless the type does not change.
    - The pad value, and values equal to it, are converted. A pad that is out of range becomes the
      default pad, and one that equals ``FILLVAL`` is treated as fill.
    - Any other value that is out of range raises `ValueError`.
    """
    runs = variable.stored_runs() or [range(0)]
    rows: Rows = runs[0]
    if len(runs) > 1:
        rows = np.concatenate([np.arange(run.start, run.stop) for run in runs])
    old, mask = read_masked(variable, rows)
    is_fill = np.zeros(old.shape, bool) if mask is None else mask
    keeps_type = conversion.cdf_type == variable.cdf_type

    pad: Any = None
    is_pad = np.zeros(old.shape, bool)
    if variable.pad is not None:
        pad, is_pad = (
            np.int64(conversion.convert_or_default(variable.pad, _PAD)),
            old == variable.pad,
        )
        if np.array_equal(variable.pad, variable.attr("FILLVAL")):
            pad = variable.pad if keeps_type else np.int64(TT2000.fill)

    # 0 is valid in every type, so it stands in for fill and pad during the conversion.
    is_valid = ~(is_fill | is_pad)
    new = conversion.convert_or_raise(np.where(is_valid, old, 0), variable.place, "record", rows)
    if pad is not None:
        new[is_pad] = pad
    new[is_fill] = old[is_fill] if keeps_type else TT2000.fill
    changed_count = int(np.count_nonzero(new != old))
    return _Converted(NewValues(conversion.cdf_type, pad, new), new[is_valid], changed_count)
