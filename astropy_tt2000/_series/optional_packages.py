"""Importing pandas, xarray and Matplotlib, which the user may not have installed."""

import importlib
from types import ModuleType


def optional_package(name: str, user: str) -> ModuleType:
    """Import a package, or say that the function ``user`` needs it and how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"{user} needs {name}: pip install {name}") from error
