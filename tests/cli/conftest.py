import pytest

from astropy_tt2000._cli.main import main


@pytest.fixture
def run(capsys):
    """Run the command, and return its status, stdout and stderr."""

    def run(*args):
        try:
            status = main(list(map(str, args)))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
