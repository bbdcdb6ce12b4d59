import csv
import io
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import LEAP, S

from astropy_tt2000._cli import input_lines
from astropy_tt2000._cli.main import main

A, B = "2016-12-31T23:59:60.000000001", "2017-01-01T00:00:00.000000000"
DATES, NUMBERS = {"a": A, "b": B}, {"a": LEAP + 1, "b": LEAP + S}

TABLES = {
    "commas": "time,bx\n{a},1.5\n{b},-2\n",
    "tabs": "bx\ttime\n1.5\t{a}\n-2\t{b}\n",
    "semicolons": "bx;time;by\n1,5;{a};2,5\n-2;{b};3\n",
    "bars": "bx|time\n1.5|{a}\n-2|{b}\n",
    "no header": "1.5,{a}\n-2,{b}",
    "no header, only text": "Kiruna,{a}\nOulu,{b}\n",
    "no header, empty first value": "{a},\n{b},x\n",
    "sep line": "sep=;\r\nnote;time\r\na,b;{a}\r\nc,d;{b}\r\n",
    "sep line with a blank": "sep= \nbx time\n1.5 {a}\n-2 {b}\n",
    "quoted": '"site, name","time"\n"a ""b"", c","{a}"\n"d\r\ne","{b}"\n',
    "spaces": 'site, time , bx\n"a, b", {a} , 1.5\nc, "{b}", 2\n',
    "old Mac": "bx,time\r1.5,{a}\r-2,{b}\r",
    "titles": "Flight 7 in 2016,,\n,,\nbx,time,by\n1,{a},2\n3,{b},4\n",
    "details": "Exported,2020-01-01\nRows,2\nBy,me\n\ntime,bx,by\n{a},1,2\n{b},3,4\n",
    "title without header": "Flight 7\n{a},1.5\n{b},2\n",
    "groups and units": "Details,Values,\ntime,bx,by\nUTC,nT,1\n{a},1,2\n{b},3,4\n",
    "units without one for time": "time,bx\n,nT\n{a},1\n{b},3\n",
    "comments": '# from,"a log\n# time,bx\n{a},1\n# a gap, sadly\n{b},2\n',
    "hash in the first cell": "#,time\n#1,{a}\n#N/A,{b}\n",
    "empty rows": "time,bx,\n{a},1,\n\n,,\n  \n{b},2,\n,,\n",
    "joined files": "time,bx\n{a},1\n\ufefftime,bx\n{b},2\n",
    "numbers as names": "time,10,20\n{a},1,2\n{b},3,4\n",
    "pandas index": ",bx\n{a},1\n{b},2\n",
    "large data": "obs,flux,fill,count\n{a},3.2e17,-1e31,1577836800\n{b},1e18,-1e31,20200101\n",
    "other kinds of time": "time,exposure_time,MLT\n{a},0.5,12:30\n{b},30,13:00\n",
    "the time in another cell": 'note,time\n"at {a0}",{a}\nb;{a0};c,{b}\n',
    "terminal codes": "note,time\n\x1b[31m\0,{a}\n\x0c\u2028,{b}\n",
}


@pytest.fixture
def convert(run):
    def convert(text, *options):
        Path("t.csv").write_bytes(text.encode())
        return run("convert", "--input", "t.csv", *options)

    return convert


@pytest.mark.parametrize(("given", "wanted"), [(DATES, NUMBERS), (NUMBERS, DATES)], ids="DN")
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_tables_as_people_save_them(convert, table, given, wanted):
    text = table.format(**given, a0=given["a"])
    assert convert(text) == (0, "{a}\n{b}\n".format(**wanted), "")
    kept = table.format(**wanted, a0=given["a"])
    assert convert(text, "--keep") == (0, kept, "")
    assert convert(kept, "--keep") == (0, text, "")


@pytest.mark.parametrize("chunk_bytes", [40, 47, 64])
def test_rows_and_line_ends_may_straddle_reads(convert, monkeypatch, chunk_bytes):
    monkeypatch.setattr(input_lines, "_CHUNK_BYTES", chunk_bytes)
    table = "note,time\r\n" + '"é\r\n\r\n# ""x""\n",{a}\r\nb,{b}\r\n' * 20
    status, out, err = convert(table.format(**DATES) + "c,junk\r\n", "--keep")
    assert (status, out, "line 102: 'junk'" in err) == (2, table.format(**NUMBERS), True)


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.text(',;\t"\r\n aé', max_size=5), min_size=2, max_size=2), min_size=1),
    st.sampled_from(",;\t"),
    st.integers(0, 2),
)
def test_keep_agrees_with_the_csv_module(convert, rows, delimiter, column):
    def table(time):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(
            [*row[:column], time if number else "time", *row[column:]]
            for number, row in enumerate([["p", "q"], *rows])
        )
        return text.getvalue()

    assert convert(table(A), "--keep") == (0, table(LEAP + 1), "")


@pytest.mark.parametrize(
    ("encoding", "site", "written"),
    [
        ("cp1252", "Tromsø", "cp1252"),
        ("shift_jis", "ポ表", "shift_jis"),
        ("utf-8-sig", "Tromsø", "utf-8-sig"),
        ("utf-8-sig", "Oulu", "utf-8"),
        ("utf-16", "Tromsø", "utf-8-sig"),
    ],
)
def test_keep_loses_no_letter(capsysbinary, encoding, site, written):
    table = f'"{site}",time\r\n{site},{{a}}\r\n'
    Path("t.csv").write_bytes(table.format(**DATES).encode(encoding))
    assert main(["convert", "--input", "t.csv", "--keep"]) == 0
    assert capsysbinary.readouterr() == (table.format(**NUMBERS).encode(written), b"")


def test_a_column_is_found_by_its_name_in_a_western_code_page(run):
    Path("t.csv").write_bytes(f"Début;Fin\n{A};{B}\n".encode("cp1252"))
    assert run("convert", "--input", "t.csv", "--column", "début") == (0, f"{LEAP + 1}\n", "")


def test_cells_cannot_drive_a_terminal(convert, monkeypatch):
    assert "1 '\\x1b[Ja'" in convert(f"\x1b[Ja,b\n{A},{B}\n")[2]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert convert(f"{A}\t\x1b[2J\r\n", "--keep")[1] == f"{LEAP + 1}\t\\x1b[2J\n"


def test_an_empty_cell_stays_empty(convert):
    table = 'x,time\n1,\n2,{a}\n3,""\n4,{b}\n'
    assert convert(table.format(**DATES)) == (0, "\n{a}\n\n{b}\n".format(**NUMBERS), "")
    assert convert(table.format(**DATES), "--keep") == (0, table.format(**NUMBERS), "")


@pytest.mark.parametrize(
    ("table", "options", "result"),
    [
        (f"start,stop\n{A},{B}\n", ["--column", "stop"], LEAP + S),
        (f"start,Stop \n{A},{B}\n", ["--column", "STOP"], LEAP + S),
        (f"t,T\n{A},{B}\n", ["--column", "T"], LEAP + S),
        (f"{A},{B}\n", ["--column", "2"], LEAP + S),
        (f"# start,stop\n{A},{B}\n", ["--column", "stop"], LEAP + S),
        (f"start,stop\nUTC,UTC\n{A},{B}\n", ["--column", "stop"], LEAP + S),
        (f"Time,UTC\nid,time\n7,{B}\n", ["--column", "time"], LEAP + S),
        ("time,flag\n2016-12-31T23:59:60,5\n", [], LEAP),
        ("time, flag\n2016-12-31T23:59:60,5\n", [], LEAP),
        ("2017-01-01\t1200\n", [], LEAP + S),
        ("2016-12-31T23:59:60,5\n", ["--column", "1"], LEAP),
        ("time;flag\n2016-12-31T23:59:60,5;1\n", [], LEAP + S // 2),
        ("n,Epoch\n1,-5\n", ["--to", "tt2000"], -5),
        ("n,when\n1,20161231235960\n", ["--from", "utc"], LEAP),
        (f"tt2000,ms\n{LEAP},63650448000000\n", ["--from", "epoch", "--to", "tt2000"], LEAP + S),
        (f"time,unix\n{A},1483228800\n", ["--from", "unix", "--to", "tt2000"], LEAP + S),
        ("1,5;2457754,5\n", ["--from", "jd", "--to", "tt2000"], LEAP + S),
    ],
)
def test_choice_of_column(convert, table, options, result):
    assert convert(table, *options) == (0, f"{result}\n", "")


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (f"start,x,stop\n{A},1,{LEAP}\n", [], "1 'start', 3 'stop': choose one with --column"),
        (f"a,b\n{A},\n{A},{B}\n", [], "1 'a', 2 'b'"),
        ("2016-01-01,2016-01-02\n", [], "1 '2016-01-01', 2 '2016-01-02'"),
        (f"time,date_made\n1577836800,{A}\n", [], "1 'time', 2 'date_made'"),
        ("time,distance\n60,150000000\n", ["--from", "et"], "1 'time', 2 'distance'"),
        ("day,clock\n2016-12-31,12:00:00\n", [], "separate columns, 1 'day', 2 'clock'"),
        ("date,time\n2016-12-31,43200\n", [], "separate columns, 1 'date', 2 'time'"),
        ("a,b\n1577836800,2\n", [], "--from"),
        (f"time,x\n{A},1\n", ["--column", "3"], "no column '3'. The columns are 1 'time', 2 'x'"),
        (f"time,x\n{A},1\n", ["--column", "0"], "no column '0'"),
        (f"t,t\n{A},{B}\n", ["--column", "t"], "give --column a number"),
        ("time,x\n5.36501E+17,1\n", [], "line 2: '5.36501E+17': TT2000 is a whole number"),
        ("x,when\n1,03/04/2021\n", [], "line 2: '03/04/2021': the order of day and month"),
        (f"time,x\njunk,1\n{A},2\n", [], "line 2: 'junk'"),
        (f"time,site\njunk,Oulu\n{A},Oulu\n", [], "line 2: 'junk'"),
        (f"when,site\njunk,Oulu\n{A},Oulu\n", [], "line 2: 'junk'"),
        (f"time,x\n1-2-3x,1\ntime,x\n{A},2\n", [], "line 2: '1-2-3x'"),
        (f"junk,1\n{A},2\n", [], "line 1: 'junk'"),
        (f"NaN,Oulu\n{A},Oulu\n", [], "line 1: 'NaN'"),
        (f"O{LEAP},Oulu\n{LEAP},Oulu\n", [], "line 1: 'O5365"),
        ("time,x\n", [], "no values follow"),
    ],
)
def test_a_doubt_about_the_column_or_the_first_row_is_an_error(convert, table, options, words):
    status, out, err = convert(table, *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "t.csv" in err
    assert words in err


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,junk,1", "known form"),
        ("a,#N/A,1", "Correct the cell"),
        (f"Oulu, Finland,{B},1", "4 cells, but the header has 3"),
        ('a,"536,500,868,184,000,000",1', "thousands separators"),
        (B, "only 1 cell"),
        (f'a,{B},"5 inch', "does not close"),
        (f'a,{B},"5 inch\na,{B},"6 inch', "does not close"),
    ],
)
def test_a_bad_row_is_named_after_the_good_ones_are_printed(convert, row, cause):
    table = f"site,time,x\na,{A},1\n{row}\na,{B},1\n"
    status, out, err = convert(table)
    assert (status, out, err.count("\n")) == (2, f"{LEAP + 1}\n", 1)
    assert "t.csv, line 3: " in err
    assert cause in err
    assert convert(table, "--keep") == (2, f"site,time,x\na,{LEAP + 1},1\n", err)


def test_a_number_among_dates_is_no_tt2000(convert, monkeypatch):
    monkeypatch.setattr(input_lines, "_CHUNK_BYTES", 40)
    status, out, err = convert(f"1,{A}\n" * 3 + f"1,5,{A}\n")
    assert (status, out, "line 4: '5'" in err) == (2, f"{LEAP + 1}\n" * 3, True)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (f"time,x\n{A},1\nTotal,1\nMean,1\n", "line 3: rows of totals"),
        (f"site,time\nTotal,{LEAP + 1}\nTotal,{2 * LEAP}\n", "line 3: rows of totals"),
        (f"x,time\n1,{A}\n#No. 2,{B}\n#No. 3,{B}\n", "line 3: times inside a comment"),
        (f'time\tx\tnote\n{A}\t1\t"\n{B}\t2\t"\n', "line 2: times inside a quoted cell"),
        (f"Exported,{B}\nx,time\n1,{A}\n", "line 1: taken for a title"),
    ],
)
def test_no_row_is_passed_over_in_silence(convert, table, warning):
    status, out, err = convert(table, "--to", "tt2000")
    assert (status, out, err.count("\n")) == (0, f"{LEAP + 1}\n", 1)
    assert warning in err
    assert convert(table, "--to", "tt2000", "--keep")[1] == table.replace(A, str(LEAP + 1))


@pytest.mark.parametrize("header", [",counts", ",0", "# time,counts", "# Epoch, B (nT)"])
def test_a_count_beside_a_whole_second_is_not_its_decimals(convert, header):
    kept = f"{header}\n{LEAP + S},412\n"
    assert convert(f"{header}\n2017-01-01 00:00:00,412\n", "--keep") == (0, kept, "")


def test_a_comment_does_not_make_a_table_of_decimal_commas(convert):
    text = "# times, from the log\n2017-01-01 00:00:00,5\n"
    assert convert(text) == (0, f"{LEAP + S + S // 2}\n", "")


@pytest.mark.parametrize("number", [20200101, 2458849])
def test_a_column_of_compact_dates_or_day_numbers_warns(convert, number):
    status, _, err = convert(f"date,ssn\n{number},5\n")
    assert (status, "line 2: taken as TT2000" in err, "--from" in err) == (0, True, True)


@pytest.mark.parametrize("name", ["HHMMSS", "hour", "sod", "UT_hours", "seconds of day"])
def test_a_time_of_day_in_another_column_is_not_overlooked(convert, name):
    status, out, err = convert(f"Date,{name},B\n2020-01-01,12,1\n")
    assert (status, out, "separate columns" in err) == (2, "", True)
