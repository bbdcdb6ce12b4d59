"""Writing a file under a temporary name, so that it appears only once it is complete."""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._core.arrays.messages import printable
from .._core.home_folder import expand_home

_FOLDER_PREFIX = ".tt2000-"
_OUT_OF_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def checked_output_path(path: Any, overwrite: bool) -> Path:
    """Return the absolute path for a new file, or raise if it cannot be written there.

    It must not be a folder, its folder must exist, and an existing file needs ``overwrite``. This
    only saves work: `draft_for` has the last word, since a file may appear in the meantime.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a CDF file is written to a path, not to a {type(path).__name__}")
    target = Path(expand_home(path)).resolve()
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "This is a folder", str(path))
    if target.exists() and not overwrite:
        raise _already_exists(path)
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "The folder for this file does not exist", str(path))
    return target


@contextmanager
def draft_for(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary path to write to, and give that file the name ``path`` on success.

    The draft is in a hidden folder beside ``path``, which is deleted even after an error. An
    `OSError` about the draft names ``path`` instead.

    The file gets the permissions of any new file in ``path``'s folder. If it replaces a file, it
    takes over that file's permissions instead, except on Windows.
    """
    folder = path.with_name(_FOLDER_PREFIX + secrets.token_hex(4))
    draft = folder / "draft.cdf"
    with _errors_naming(path, in_place_of=folder):
        # On Windows, the mode 0o700 (which tempfile uses) gives a folder a private access list. Its
        # files inherit that list, and keep it when they are moved out.
        folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
        try:
            yield draft
            with open(draft, "r+b") as file:
                os.fsync(file.fileno())
            try:
                (_replace if overwrite else _move_to_free_name)(draft, path)
            except FileExistsError:
                raise _already_exists(path) from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def is_draft(path: str) -> bool:
    """Tell whether a path is in a temporary folder of `draft_for`, and so may be incomplete."""
    return Path(path).absolute().parent.name.startswith(_FOLDER_PREFIX)


def _replace(draft: Path, path: Path) -> None:
    # The only mode on Windows is read-only, with which the draft could not be deleted.
    if path.exists() and sys.platform != "win32":
        shutil.copymode(path, draft)
    try:
        os.replace(draft, path)
    except PermissionError as error:
        raise PermissionError(
            error.errno,
            "Cannot replace this file, since another program has it open or it is protected. "
            "Close it there, or write to another name",
            str(path),
        ) from None


def _move_to_free_name(draft: Path, path: Path) -> None:
    """Give the draft the name ``path``, or raise `FileExistsError` if that is taken.

    One call of the system both tests the name and takes it, so of several writers only one wins.
    """
    if sys.platform == "win32":
        os.rename(draft, path)  # Only there does this refuse to replace a file.
        return
    try:
        os.link(draft, path)
    except OSError:
        # The name is taken, or the file system has no hard links, as FAT and many network drives.
        # An empty file then holds the name for a moment.
        path.touch(exist_ok=False)
        try:
            os.replace(draft, path)
        except OSError:
            path.unlink()
            raise


def _already_exists(path: Any) -> FileExistsError:
    return FileExistsError(f"{printable(path)} already exists: pass overwrite=True to replace it")


@contextmanager
def _errors_naming(path: Path, in_place_of: Path) -> Iterator[None]:
    """Make an `OSError` about the folder ``in_place_of``, or about a file in it, name ``path``."""
    try:
        yield
    except OSError as error:
        # A write to an open file fails without a name.
        is_full = error.filename is None and error.errno in _OUT_OF_SPACE
        if is_full or in_place_of.name in str(error.filename):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
