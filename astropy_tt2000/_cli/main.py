"""The arguments, the exit status and the one-line errors."""

import argparse
import errno
import io
import os
import re
import stat
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__, cross_check, leap_second_table
from .._core.arrays.messages import printable
from .check_command import check
from .complaints import show_warning
from .contents_command import show_contents
from .convert_command import convert
from .notations import TYPES
from .upgrade_command import upgrade
from .wildcards import one_path

_EXAMPLES = {
    "convert": """examples:
  tt2000 convert 536500868684000001         2016-12-31T23:59:60.500000001
  tt2000 convert 2016-12-31T23:59:60.5      536500868684000000
  tt2000 convert --from epoch --to tt2000 63650426400000
  tt2000 convert --from utc 20161231120000  a date that looks like a number
  tt2000 convert --input times.txt > utc.txt
  tt2000 convert --from unix --to tt2000 1577836800.123456789
  tt2000 convert --input table.csv --column start --dayfirst --keep > new.csv
""",
    "leapseconds": """examples:
  tt2000 leapseconds
  tt2000 leapseconds --table CDFLeapSeconds.txt
""",
    "contents": """examples:
  tt2000 contents mms1_fgm_brst_l2.cdf
  tt2000 contents mms1_fgm_brst_l2.cdf --json
""",
    "check": """examples:
  tt2000 check mms1_fgm_brst_l2.cdf
  tt2000 check archive/ --json > report.json
""",
    "upgrade": """examples:
  tt2000 upgrade old.cdf new.cdf
  tt2000 upgrade old.cdf new.cdf --correct-leap-seconds --overwrite
""",
}
_STATUS = "exit status: 0 fine, 1 a check found a problem, 2 bad input"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)} (see '{self.prog} --help')\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    # argparse takes -1e31 for an option, unless it holds a blank.
    words = [
        f" {w}" if re.match(r"-\.?\d", w) else w for w in (sys.argv[1:] if argv is None else argv)
    ]
    parser = _parser()
    args, rest = parser.parse_known_args(words)
    if rest and (not hasattr(args, "values") or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # argparse takes no more values once an option has come between them.
        args.values += rest
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        table = args.table if "table" in args else leap_second_table.get()
        with warnings.catch_warnings(), leap_second_table.set(table):
            warnings.showwarning = show_warning
            status: int = args.run(args)
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        _drop_output()  # The reader has all that it wants.
        return 0
    except KeyboardInterrupt:
        return 130
    except (OSError, ValueError, ImportError, MemoryError) as error:
        message, may_be_closed_pipe = _describe(error), _may_be_closed_pipe(error)
    # Only here has the traceback let go of the memory that it held.
    try:
        # Only another write can tell whether it was the pipe that failed.
        print(end="\n" if may_be_closed_pipe else "", flush=True)
    except OSError:
        _drop_output()
        if may_be_closed_pipe:
            return 0
    print(f"tt2000: error: {printable(message)}", file=sys.stderr)
    return 2


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return f"out of memory. {error}".rstrip(". ")
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    return str(error)


def _may_be_closed_pipe(error: Exception) -> bool:
    """Tell whether an error is the EINVAL that Windows gives in place of a `BrokenPipeError`.

    Windows also gives EINVAL for many other failures, such as a read from a lost network drive.
    """
    return (
        isinstance(error, OSError)
        and (error.errno, error.filename) == (errno.EINVAL, None)
        and stat.S_ISFIFO(os.fstat(1).st_mode)
    )


def _drop_output() -> None:
    """Keep Python from flushing into a closed pipe or a full disk again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _leapseconds(args: argparse.Namespace) -> int:
    table, result = leap_second_table.get(), cross_check()
    # Comments keep the output a valid table file.
    print(table, f"; Last update: {table.last_updated}", f"; {result}", sep="\n")
    return 0 if result.ok else 1


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(
        "--table",
        metavar="FILE",
        type=one_path,
        default=argparse.SUPPRESS,
        help="a leap-second table, in place of $CDF_LEAPSECONDSTABLE or the built-in one",
    )
    style: dict[str, Any] = {
        "parents": [shared],
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    firsts = "\n".join(text.splitlines()[1] for text in _EXAMPLES.values())
    parser = _Parser(
        prog="tt2000",
        description="Convert and check the times of NASA's Common Data Format.",
        epilog=f"examples:\n{firsts}\n\n{_STATUS}",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"astropy-tt2000 {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        epilog = f"{_EXAMPLES[name]}\n{_STATUS}"
        command = commands.add_parser(
            name, help=summary, description=summary, epilog=epilog, **style
        )
        command.set_defaults(run=run)
        return command

    command = add("convert", convert, "print numbers as UTC, and dates as TT2000")
    command.add_argument("values", nargs="*", metavar="VALUE", help="default: lines of stdin")
    command.add_argument(
        "--input", metavar="FILE", type=one_path, help="read a list or a table from a file"
    )
    kinds: dict[str, Any] = {
        "choices": TYPES,
        "metavar": "TYPE",
        "type": lambda name: name.lower().removeprefix("cdf_").removeprefix("time_"),
    }
    command.add_argument(
        "--from",
        dest="source",
        help=f"{', '.join(TYPES)} (default: tt2000 or utc, by looks)",
        **kinds,
    )
    command.add_argument(
        "--to", dest="target", help="the same types (default: utc, or tt2000 for dates)", **kinds
    )
    command.add_argument(
        "--column", metavar="NAME", help="the column of times, by name or by number from 1"
    )
    command.add_argument(
        "--keep", action="store_true", help="print the whole table, with that column converted"
    )
    order = command.add_mutually_exclusive_group()
    for flag, dayfirst, day in ("--dayfirst", True, "3 April"), ("--monthfirst", False, "4 March"):
        order.add_argument(
            flag, dest="dayfirst", action="store_const", const=dayfirst, help=f"03/04/2021 is {day}"
        )

    add("leapseconds", _leapseconds, "print the leap-second table, and whether Astropy agrees")

    command = add("contents", show_contents, "list the variables of a CDF file, by time axis")
    command.add_argument("file", metavar="FILE", type=one_path)
    command.add_argument("--json", action="store_true", help="print all the facts, uncut, as JSON")

    command = add("check", check, "report on the time variables of CDF files")
    command.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="a file, a folder to walk, or a pattern such as *.cdf",
    )
    command.add_argument("--json", action="store_true", help="print the same facts as JSON")

    command = add("upgrade", upgrade, "copy a CDF file, with its times turned into TT2000")
    command.add_argument(
        "old", metavar="OLD", type=one_path, help="the file, which is never changed"
    )
    command.add_argument("new", metavar="NEW", help="the copy")
    command.add_argument("--overwrite", action="store_true", help="replace NEW if it exists")
    command.add_argument(
        "--correct-leap-seconds",
        action="store_true",
        help="add the leap seconds that the writer of OLD did not know to its TT2000 values",
    )
    return parser
