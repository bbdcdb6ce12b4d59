"""What every writer does about the file that it replaces, and about permissions."""

import ctypes
import errno
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from astropy.table import Table
from support import LEAP, python

import astropy_tt2000 as tt
from astropy_tt2000._cli.main import main
from astropy_tt2000._files import draft_file

TABLE = Table({"Epoch": tt.to_time([LEAP])})
WRITERS = {
    "Table.write": lambda path: TABLE.write(path, overwrite=True),
    "upgrade": lambda path: tt.upgrade("old.cdf", path, overwrite=True),
    "LeapSecondTable.write": lambda path: tt.LeapSecondTable.builtin().write(path),
}
each_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
each_careful_writer = pytest.mark.parametrize(
    "write", [TABLE.write, lambda path: tt.upgrade("old.cdf", path)], ids=["Table.write", "upgrade"]
)


@pytest.fixture(autouse=True)
def old_file():
    with pytest.warns(tt.DoubtfulDataWarning, match="in a leap second"):
        TABLE.write("old.cdf", time_type="cdf_epoch")


@contextmanager
def open_in_another_program(path):
    """Hold a file open as a viewer on Windows does. Elsewhere, imitate the errors of Windows."""
    if sys.platform == "win32":
        import _winapi

        only_readers_may_share = 1
        handle = _winapi.CreateFile(
            path, _winapi.GENERIC_READ, only_readers_may_share, 0, _winapi.OPEN_EXISTING, 0, 0
        )
        try:
            yield
        finally:
            _winapi.CloseHandle(handle)
        return

    def refuse(first_path, *_, **__):
        raise PermissionError(errno.EACCES, "Access is denied", str(first_path))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        patch.setattr(Path, "write_text", refuse)
        yield


@each_writer
def test_a_file_in_use_is_named_and_stays_whole(write):
    Path("new.cdf").write_bytes(b"precious")
    with (
        open_in_another_program("new.cdf"),
        pytest.raises(PermissionError, match="another program has it open") as caught,
    ):
        write("new.cdf")
    assert Path(caught.value.filename).samefile("new.cdf")
    assert sorted(os.listdir()) == ["new.cdf", "old.cdf"]
    assert Path("new.cdf").read_bytes() == b"precious"


def test_the_command_names_a_file_in_use(capsys):
    Path("new.cdf").touch()
    with open_in_another_program("new.cdf"):
        assert main(["upgrade", "old.cdf", "new.cdf", "--overwrite"]) == 2
    assert "new.cdf: Cannot replace this file, since another program" in capsys.readouterr().err


def test_the_command_names_the_target_and_not_its_draft(capsys, monkeypatch):
    def refuse(draft, target):
        raise OSError(errno.EINVAL, "Invalid name", str(draft), None, str(target))

    monkeypatch.setattr(os, "replace", refuse)
    assert main(["upgrade", "old.cdf", "new.cdf", "--overwrite"]) == 2
    assert capsys.readouterr().err.endswith("new.cdf: Invalid name\n")


def test_a_read_only_file_leaves_no_draft():
    Path("new.cdf").touch(0o444)
    with suppress(PermissionError):  # Windows refuses. Other systems, and Wine for root, do not.
        TABLE.write("new.cdf", overwrite=True)
    assert sorted(os.listdir()) == ["new.cdf", "old.cdf"]
    if sys.platform != "win32":
        assert os.stat("new.cdf").st_mode & 0o777 == 0o444


def permissions(path):
    """A file's mode and group, or on Windows its access list."""
    if sys.platform != "win32":
        return os.stat(path).st_mode, os.stat(path).st_gid
    access_list, found, size = 4, ctypes.create_string_buffer(4096), ctypes.c_ulong()
    read = ctypes.windll.advapi32.GetFileSecurityW
    assert read(str(path), access_list, found, len(found), ctypes.byref(size))
    return found.raw


@each_writer
def test_a_new_file_gets_the_permissions_of_any_other_in_its_folder(write):
    write("new.cdf")
    Path("plain").touch()
    assert permissions("new.cdf") == permissions("plain")


@pytest.mark.parametrize(("platform", "mode"), [("win32", 0o777), ("linux", 0o700)])
def test_the_folder_of_a_draft_is_private_except_on_windows(monkeypatch, platform, mode):
    """There Python gives a folder of mode 0o700 an access list that would stay with the file."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(draft_file, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or mkdir(path, mode))
    TABLE.write("new.cdf")
    assert modes == [mode]


def failing(number):
    """A stand-in for a function of ``os``, which fails as the system would."""

    def fail(first, *_, **__):
        name = [] if isinstance(first, int) else [str(first)]
        raise OSError(number, os.strerror(number), *name)

    return fail


@pytest.fixture(params=["hard links", "no hard links"])
def any_file_system(request, monkeypatch):
    if request.param == "no hard links":
        monkeypatch.setattr(os, "link", failing(errno.EPERM))


@each_careful_writer
@pytest.mark.usefixtures("any_file_system")
def test_a_file_that_another_job_makes_in_the_meantime_is_not_replaced(write, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: Path("new.cdf").write_bytes(b"precious"))
    with pytest.raises(FileExistsError, match=r"new\.cdf already exists: pass overwrite=True"):
        write("new.cdf")
    assert Path("new.cdf").read_bytes() == b"precious"
    assert sorted(os.listdir()) == ["new.cdf", "old.cdf"]


@pytest.mark.usefixtures("any_file_system")
def test_of_several_writers_to_one_name_exactly_one_succeeds(monkeypatch):
    all_drafts_are_whole = threading.Barrier(4, timeout=60)
    monkeypatch.setattr(os, "fsync", lambda _: all_drafts_are_whole.wait())
    tables = [Table({"Epoch": tt.to_time([LEAP]), "writer": [n]}) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        errors = [job.exception() for job in [pool.submit(t.write, "new.cdf") for t in tables]]
    (winner,) = Table.read("new.cdf")["writer"]
    assert errors.pop(winner) is None
    assert list(map(type, errors)) == [FileExistsError] * 3
    assert sorted(os.listdir()) == ["new.cdf", "old.cdf"]
    assert permissions("new.cdf") == permissions("old.cdf")


def test_a_failed_move_without_hard_links_leaves_the_name_free(monkeypatch):
    for name in "link", "replace", "rename":
        monkeypatch.setattr(os, name, failing(errno.EIO))
    with pytest.raises(OSError, match=r"new\.cdf'$"):
        TABLE.write("new.cdf")
    assert os.listdir() == ["old.cdf"]


@each_careful_writer
@pytest.mark.parametrize(
    ("call", "number"), [("mkdir", errno.EACCES), ("mkdir", errno.EROFS), ("fsync", errno.ENOSPC)]
)
def test_a_read_only_folder_or_a_full_disk_names_the_target(write, monkeypatch, call, number):
    monkeypatch.setattr(os, call, failing(number))
    with pytest.raises(OSError, match=os.strerror(number)) as caught:
        write("new.cdf")
    assert (caught.value.errno, Path(caught.value.filename)) == (number, Path("new.cdf").resolve())
    assert os.listdir() == ["old.cdf"]


if sys.platform != "win32":  # Windows has no such limit to set, and shorter paths.

    def test_a_write_that_outgrows_its_limit_names_the_target():
        code = """
import os, resource, astropy_tt2000 as tt
from astropy.table import Table
table = Table.read("old.cdf")
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
for write in table.write, lambda path: tt.upgrade("old.cdf", path):
    try:
        write("new.cdf")
    except OSError as error:
        print(error.errno, os.path.basename(error.filename))
"""
        assert python(code).splitlines() == [f"{errno.EFBIG} new.cdf"] * 2
        assert os.listdir() == ["old.cdf"]

    def test_a_path_that_is_too_long_for_cdflib_is_named():
        folder = Path("a" * 250, "b" * 250)
        folder.mkdir(parents=True)
        with pytest.raises(OSError, match=r"too long for cdflib: '.*bb/new\.cdf'"):
            TABLE.write(folder / "new.cdf")
