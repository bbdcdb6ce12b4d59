import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from astropy.table import Table
from support import FILL, LEAP, S, table_with, tt2000

import astropy_tt2000 as tt
from astropy_tt2000._cli import lines
from astropy_tt2000._cli.main import main

TEXT = "2016-12-31T23:59:60.000000001"
LIST = f"{LEAP + 1}\n{TEXT}\n"


@pytest.fixture
def run(capsys):
    def run(*args):
        try:
            status = main(list(map(str, args)))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("args", "lines"),
    [
        ([LEAP + 1, TEXT, -S], [TEXT, LEAP + 1, "2000-01-01T11:58:54.816000000"]),
        (["--from", "utc", "20161231235960"], [LEAP]),
        (
            ["--from", "epoch", "63650426400000.5", "-1e31"],
            ["2016-12-31T18:00:00.000", "9999-12-31T23:59:59.999"],
        ),
        (["--from", "cdf_epoch16", "--to", "tt2000", "63650448000+1000j"], [LEAP + S + 1]),
        (["--to", "epoch16", LEAP + 1, FILL], ["63650448000+1000j", "-1e+31-1e+31j"]),
        (["--to", "epoch", "2016-12-31 18:00:00.0005"], ["63650426400000.5"]),
        ([LEAP, "--to", "tt2000", -5], [LEAP, -5]),
        (["--to", "utc", "2016-366"], ["2016-12-31T00:00:00.000000000"]),
    ],
)
def test_convert(run, args, lines):
    assert run("convert", *args) == (0, "".join(f"{line}\n" for line in lines), "")


@pytest.mark.parametrize("chunk_bytes", [64, 2**19])
@pytest.mark.parametrize(
    "content",
    [
        LIST.encode("utf-8-sig"),
        LIST.encode("utf-16"),
        LIST.encode("utf-16-le"),
        LIST.replace("\n", "\r\n\r\n").encode(),
        LIST.replace("\n", "\r").rstrip().encode(),
        f'"Epoch (TT2000)"\n"{LEAP + 1}",,\n \'{TEXT}\' \n'.encode(),
        f"# from a log, 2016\nZeit für\n{LEAP + 1} # first\n{TEXT}".encode("cp1252"),
    ],
    ids=range(7),
)
def test_lists_as_people_save_them(run, monkeypatch, content, chunk_bytes):
    monkeypatch.setattr(lines, "_CHUNK_BYTES", chunk_bytes)
    Path("list.txt").write_bytes(content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert (
        run("convert") == run("convert", "--input", "list.txt") == (0, f"{TEXT}\n{LEAP + 1}\n", "")
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("5.36501E+17", "spreadsheet"),
        ("63650426400000.0", "--from"),
        ("9223372036854775808", "outside the range"),
        ("2015-12-31T23:59:60", "no leap second"),
        ("03/04/2016", "ambiguous"),
        ("#N/A", "known form"),
        ("1,2", "one column"),
        ("\x1b[2J", "\\x1b"),
        ("7" * 2**21, "too long"),
    ],
    ids=range(9),
)
def test_a_bad_line_is_named_after_the_good_ones_are_printed(run, line, cause):
    Path("list.txt").write_text(f"time\n\n{LEAP + 1}\n{line}\n0\n")
    status, out, err = run("convert", "--input", "list.txt")
    assert (status, out, err.count("\n")) == (2, f"{TEXT}\n", 1)
    assert "list.txt, line 4: " in err
    assert cause in err


@pytest.mark.parametrize("content", ["junk\n", "NaN\n0\n", "O536500868\n0\n", "Dec 32 2016\n0\n"])
def test_a_bad_first_line_does_not_pass_for_a_header(run, content):
    Path("list.txt").write_text(content)
    status, out, err = run("convert", "--input", "list.txt")
    assert (status, out, "line 1" in err) == (2, "", True)


@pytest.mark.parametrize(
    "args",
    [
        [],
        ["convert", "--to", "gps"],
        ["convert", "--input", "absent"],
        ["leapseconds", "--table", "."],
    ],
)
def test_bad_arguments_get_one_line(run, args):
    status, out, err = run(*args)
    assert (status, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("command", [[], ["convert"], ["leapseconds"], ["check"]])
def test_help_has_examples(run, command):
    assert "examples:\n  tt2000 " in run(*command, "--help")[1]


def test_a_closed_pipe_ends_quietly():
    Path("list.txt").write_text("0\n" * 500_000)
    command = [sys.executable, "-m", "astropy_tt2000", "convert", "--input", "list.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"2000-01-01T11:58:55.816")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_leapseconds_and_the_table_option(run):
    status, out, _ = run("leapseconds")
    assert (status, "built-in" in out, "Last update: 2017-01-01" in out, " agree " in out) == (
        0,
        True,
        True,
        True,
    )
    table_with("table.txt", (2030, 1, 38))
    status, out, _ = run("leapseconds", "--table", "table.txt")
    assert (status, "steps on 2030-01-01" in out) == (1, True)
    assert (
        run("convert", "--table", "table.txt", "2031-01-01")[1] == f"{tt2000('2031-01-01', 38)}\n"
    )


def test_check_on_the_mission_files(run, shared):
    status, out, err = run("check", shared)
    assert (status, err) == (1, "")
    assert "5 backward steps, at records 1, 52, 208, 282, 296" in out
    assert out.count("UNITS is 's', but for CDF_TIME_TT2000 it is 'ns'") == 3
    files = {
        Path(f["path"]).name[:3]: f for f in json.loads(run("check", shared, "--json")[1])["files"]
    }
    assert files["wi_"]["variables"][0]["backward_steps"] == 5
    assert files["nas"]["variables"][2]["in_leap_seconds"] == 1
    assert files["mms"]["leap_second_date"] == "2015-07-01"


def test_check_goes_on_past_a_bad_file_and_escapes_names(run):
    Path("archive/2016").mkdir(parents=True)
    Path("archive/a.cdf").write_text("<html>")
    path = Path("archive/2016/b\x07.CDF")
    Table({"t?[2J": tt.to_time([LEAP, FILL, LEAP + S])}).write(path)
    path.write_bytes(path.read_bytes().replace(b"t?[2J", b"t\x1b[2J"))
    status, out, err = run("check", "archive")
    assert (status, err.count("\n"), "a.cdf: not a CDF file" in err) == (2, 1, True)
    assert "t\\x1b[2J: CDF_TIME_TT2000, 3 times, 1 missing" in out
    assert "0 backward steps, 1 in leap seconds, cross-check ok" in out
    assert out.replace("\n", "").isprintable()
    assert run("check", "archive/2016")[0] == 0


def test_check_reports_an_old_header(run, make_cdf):
    status, out, _ = run(
        "check", make_cdf({"Epoch": ("TIME_TT2000", [LEAP + S])}, leap_date=20150701)
    )
    assert (status, "knew no leap second after 2015-07-01" in out) == (1, True)
