"""A ``~`` at the start of a path, in every function that takes one."""

import ntpath
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from astropy.table import Table
from support import LEAP

import astropy_tt2000 as tt
from astropy_tt2000._cli.main import main
from astropy_tt2000._core import home_folder


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "me"
    home.mkdir()
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("USERNAME", "me")
    return home


@pytest.mark.parametrize("kind", [str, Path])
@pytest.mark.parametrize("start", ["~", "~/"])
def test_only_a_folder_is_the_home(home, start, kind):
    # On Windows, Astropy itself takes "~x.cdf" for a user's home, before a table's format sees it.
    for_astropy = "./~" if (os.name, start) == ("nt", "~") else start
    old, new, leaps = (kind(f"{start}{name}") for name in ("x.cdf", "y.cdf", "z.txt"))
    Table({"Epoch": tt.to_time([LEAP])}).write(f"{for_astropy}x.cdf")
    tt.upgrade(old, new)
    tt.LeapSecondTable.builtin().write(leaps)
    written = [home / name for name in ("x.cdf", "y.cdf", "z.txt")]
    assert all(map(os.path.isfile, [old, new, leaps] if start == "~" else written))

    assert tt.LeapSecondTable.read(leaps) == tt.LeapSecondTable.builtin()
    assert tt.read_time(new).value.tolist() == [LEAP]
    assert len(Table.read(f"{for_astropy}*.cdf", format="cdf")) == 1
    assert main(["check", str(new)]) == main(["contents", str(new)]) == 0
    assert main(["upgrade", str(old), f"{start}w.cdf"]) == 0
    with pytest.raises(ValueError, match="both the old file and the new"):
        tt.upgrade(old, old, overwrite=True)


def test_windows_does_not_take_a_file_for_a_user(home, monkeypatch):
    monkeypatch.setattr(home_folder, "os", SimpleNamespace(path=ntpath, fspath=os.fspath))
    assert ntpath.expanduser("~x.cdf") != "~x.cdf" == home_folder.expand_home("~x.cdf")
    assert home_folder.expand_home("~\\x.cdf") == f"{home}\\x.cdf"
