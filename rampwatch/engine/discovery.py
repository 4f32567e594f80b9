"""Finds declarations, so that a new table, reader, exhibit or page touches one module."""

import importlib
import pkgutil
from typing import TypeVar

T = TypeVar("T")


def declared(package: str, kind: type[T]) -> list[T]:
    """Every module-level instance of `kind` below `package`, once each, in a stable order."""
    found: dict[int, T] = {}
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, kind):
                found.setdefault(id(value), value)
    return list(found.values())
