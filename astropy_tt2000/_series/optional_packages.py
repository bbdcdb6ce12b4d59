"""Importing pandas, xarray and Matplotlib, which the user may not have installed."""

import importlib
from types import ModuleType


def optional_package(name: str, user: str) -> ModuleType:
    """Import and return the package ``name``, or raise an ImportError that says how to install it.

    ``user`` is the name of the function that needs the package, for that message.
    """
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"{user} needs {name}: pip install {name}") from error
