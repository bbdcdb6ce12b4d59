"""The ``~`` at the start of a path."""

import os


def expand_home(path: str | os.PathLike[str]) -> str:
    """Expand the ``~`` of ``~/x.cdf`` or ``~user/x.cdf``. ``~x.cdf`` is an ordinary name.

    pathlib would raise `RuntimeError` for that name, and on Windows it would pass for a user's.
    """
    text = os.fspath(path)
    return os.path.expanduser(text) if text == "~" or os.path.dirname(text) else text
