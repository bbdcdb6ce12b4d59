"""The modules that pickles from 0.1 name, for code that now lives elsewhere."""

import sys

from ._core.arrays import block_loop
from ._core.times import calendar_fields


def keep_old_pickles_loading() -> None:
    """Let `pickle` find each class and public function under its old module name."""
    package = sys.modules[__name__.rpartition(".")[0]]
    homes = {
        "_core.blocks": block_loop,  # the detail inside a ValueError
        "_core.fields": calendar_fields,  # the result of breakdown
        "_core.leap_table": package,
        "_files.times": package,
        "_routines.calendar": package,
        "_routines.convert": package,
    }
    sys.modules.update({f"{package.__name__}.{old}": new for old, new in homes.items()})
