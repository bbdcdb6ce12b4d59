"""A new file that appears only once it is whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_FOLDER_PREFIX = ".tt2000-"


@contextmanager
def draft_for(path: Path) -> Iterator[Path]:
    """Give a name beside a file's final place, and move it there if all goes well."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=_FOLDER_PREFIX) as folder:
        draft = Path(folder, "draft.cdf")
        yield draft
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)


def is_draft(path: str) -> bool:
    """Tell whether a file is one that `draft_for` has not finished, and may never finish."""
    return Path(path).absolute().parent.name.startswith(_FOLDER_PREFIX)
