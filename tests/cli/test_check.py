import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from support import FILL, LEAP, PAD, S

from astropy_tt2000._cli.main import main

TT = "TIME_TT2000"


@pytest.fixture
def check(capsys):
    def check(path):
        status, text = main(["check", str(path)]), capsys.readouterr().out
        assert main(["check", str(path), "--json"]) == status
        return status, text, json.loads(capsys.readouterr().out)["files"][0]

    return check


@pytest.mark.parametrize("compress", [None, "GZIP_COMPRESSION"])
def test_a_checksum_is_verified(check, make_cdf, compress):
    path = make_cdf({"Epoch": (TT, [LEAP])}, checksum=True, compress=compress)
    content = path.read_bytes()
    Path("folder").mkdir()
    Path("folder/longer.cdf.gz").write_bytes(gzip.compress(content + bytes(9)))
    for sound in path, "folder":
        status, text, report = check(sound)
        assert (status, "MD5 checksum ok" in text, report["checksum_ok"]) == (0, True, True)
    at = len(content) - 1 if compress else content.index(np.int64(LEAP).tobytes())
    path.write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
    status, text, report = check(path)
    assert (status, "PROBLEM: the MD5 checksum" in text, report["checksum_ok"]) == (1, True, False)


def test_the_usual_step_and_the_largest_gap_count_leap_seconds(check, make_cdf):
    seconds = np.array([-4, -2, -2, 0, 2, 7202])
    status, text, report = check(make_cdf({"Epoch": (TT, [*(LEAP + seconds * S), FILL])}))
    (axis,) = report["variables"]
    assert (status, report["checksum_ok"]) == (0, None)
    assert (axis["usual_step_ns"], axis["largest_gap_ns"]) == (2 * S, 7200 * S)
    assert "usual step 2 s, largest gap 2 h" in text


@pytest.mark.parametrize(("times", "status"), [([FILL, PAD], 1), ([], 0), ([LEAP, FILL], 0)])
def test_a_variable_whose_every_time_is_missing_is_a_problem(check, make_cdf, times, status):
    found, text, report = check(make_cdf({"Epoch": (TT, np.array(times, np.int64))}))
    assert (found, "PROBLEM: every time is missing" in text) == (status, bool(status))
    assert report["variables"][0]["usual_step_ns"] is None


def test_a_themis_origin_gets_no_note(check, shared):
    status, text, report = check(shared / "thg_l1_ast_gako_20110505_v01.cdf")
    origin = next(v for v in report["variables"] if v["name"].endswith("epoch0"))
    assert (status, origin["earliest"], origin["notes"]) == (0, "1970-01-01T00:00:00.000", [])
    assert "drift" not in text


def test_a_fault_in_a_library_is_not_reported_as_an_unreadable_file(run, make_cdf, monkeypatch):
    def broken(*_):
        raise ValueError("a fault of the library")

    path = make_cdf({"Epoch": (TT, [LEAP] * 999, {}, {"compress": "GZIP_COMPRESSION"})})
    monkeypatch.setattr("deflate.gzip_decompress", broken)
    assert run("check", path) == (2, "", "tt2000: error: a fault of the library\n")
