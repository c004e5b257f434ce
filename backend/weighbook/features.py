"""Finds the parts of each feature folder by their file names."""

import importlib
import pkgutil
from collections.abc import Iterator
from types import ModuleType

import weighbook


def modules(*endings: str) -> Iterator[ModuleType]:
    """Import every `weighbook/FEATURE/*ENDING.py`."""
    for feature in pkgutil.iter_modules(weighbook.__path__, "weighbook."):
        if feature.ispkg and feature.name != "weighbook.core":
            folder = importlib.import_module(feature.name).__path__
            for module in pkgutil.iter_modules(folder, f"{feature.name}."):
                if module.name.endswith(endings):
                    yield importlib.import_module(module.name)
