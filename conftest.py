"""Set-up shared by the tests and the doctests."""

import os
import sys

import erfa
import pytest
from astropy.time import Time
from astropy.utils import iers
from hypothesis import HealthCheck, settings

os.environ.pop("CDF_LEAPSECONDSTABLE", None)
os.environ.setdefault("MPLBACKEND", "agg")  # The examples must open no window.
iers.conf.auto_download = False
iers.conf.auto_max_age = None
# Astropy 6.1 refreshes ERFA's table at its first UTC conversion. Let that not be inside a test.
_ = Time("2020-01-01").tai

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")
    parser.addoption(
        "--allow-skip", metavar="TEXT", help="with --no-skips, allow a skip whose reason has TEXT"
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _fail_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _fail_if_skipped((yield), collector.config)


def _fail_if_skipped(report, config):
    if report.skipped and config.getoption("--no-skips"):
        *_, reason = report.longrepr
        allowed = config.getoption("--allow-skip")
        if not (allowed and allowed in reason):
            report.outcome, report.longrepr = "failed", f"--no-skips: {reason}"
    return report


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """Run in an empty folder, and afterwards put ERFA's table back and close any figures."""
    monkeypatch.chdir(tmp_path)
    table = erfa.leap_seconds.get().copy()
    yield
    erfa.leap_seconds.set(table)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
