"""Writing a file under a temporary name, so that it appears only once it is complete."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_FOLDER_PREFIX = ".tt2000-"


@contextmanager
def draft_for(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, and rename that file to ``path`` on success.

    The draft is in a hidden folder beside ``path``, which is deleted even after an error. If it
    replaces a file, it takes over that file's permissions.
    """
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=_FOLDER_PREFIX) as folder:
        draft = Path(folder, "draft.cdf")
        yield draft
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)


def is_draft(path: str) -> bool:
    """Tell whether a path is in a temporary folder of `draft_for`, and so may be incomplete."""
    return Path(path).absolute().parent.name.startswith(_FOLDER_PREFIX)
