"""The global attributes of a table that `combine` made from several."""

from copy import deepcopy
from typing import Any

import numpy as np

from ..._metadata.dependence import DEPENDS_ON
from ..._metadata.describing.description import TableDescription
from ..._metadata.meta_keys import FILE_IDS, OUR_KEYS, TIME_ATTRIBUTES
from ..._metadata.packed_text import fingerprint
from ..._metadata.variable_attributes import Attributes, matches, standard_name
from ..resampling.new_table import IDENTITY

_CREDITS = {"Acknowledgement": "ACKNOWLEDGE?MENTS?", "Rules_of_use": "RULES_OF_USE"}
_OF_ONE_SOURCE = [
    *IDENTITY,
    DEPENDS_ON["cadence"],
    "LOGICAL_SOURCE_DESCRIPTION|ALT_LOGICAL_SOURCE|DOI|SPASE_DATASETRESOURCEID|PARENTS",
]
"""These would make the result pass for one of its sources, even if all the tables share them."""


def shared_attributes(tables: list[TableDescription]) -> dict[str, Any]:
    """Return the attributes that all the tables share, with ``Parents`` and each team's credits."""
    all_attrs = [Attributes(table.table.meta) for table in tables]
    shared = Attributes(
        {
            key: deepcopy(value)
            for key, value in all_attrs[0].meta.items()
            if key not in OUR_KEYS
            if len({fingerprint(attrs[standard_name(key)]) for attrs in all_attrs}) == 1
        }
    )
    shared.drop(*_OF_ONE_SOURCE, *_CREDITS.values())
    time_types = all_attrs[0].meta.get(TIME_ATTRIBUTES, {})
    if time_types := {key: dict(time_types[key]) for key in time_types if key in shared.meta}:
        shared.meta[TIME_ATTRIBUTES] = time_types

    if parents := dict.fromkeys(name for attrs in all_attrs for name in _files_of(attrs)):
        shared.meta["Parents"] = list(parents)
    for name, pattern in _CREDITS.items():
        # A team's text may have several entries, so only whole texts count as repeats.
        texts = dict.fromkeys(tuple(_entries(attrs, pattern)) for attrs in all_attrs)
        if entries := [entry for text in texts for entry in text]:
            shared.meta[name] = entries if entries[1:] else entries[0]
    return shared.meta


def _files_of(attrs: Attributes) -> list[str]:
    """Return a table's entries for ``Parents``: its files, its data set, or its own parents."""
    names = _entries(attrs, "LOGICAL_FILE_ID") or _entries(attrs, "LOGICAL_SOURCE|DATASET_ID")
    if attrs.text("LOGICAL_FILE_ID") in attrs.meta.get(FILE_IDS, ()):  # It is the first of several.
        names = list(filter(None, attrs.meta[FILE_IDS]))
    return [f"CDF>{name.strip()}" for name in names] or _entries(attrs, "PARENTS")


def _entries(attrs: Attributes, pattern: str) -> list[str]:
    """Return the entries, other than blank ones, of the attributes that match a pattern."""
    values = [v for key, v in attrs.meta.items() if matches(pattern, key) and v is not None]
    return [str(entry) for value in values for entry in np.ravel(value) if str(entry).strip()]
