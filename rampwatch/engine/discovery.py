"""Finds declarations, so that a new table, reader, exhibit or page touches one module."""

import importlib
import pkgutil
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def declared(package: str, kind: type[T], mentioning: str = "") -> list[T]:
    """Every module-level instance of `kind` below `package`, once each, in a stable order.

    With `mentioning`, only modules whose source holds that text are loaded and searched.
    """
    found: dict[int, T] = {}
    (folder,) = importlib.import_module(package).__path__
    for module in pkgutil.walk_packages([folder], f"{package}."):
        source = Path(folder, module.name.removeprefix(f"{package}.").replace(".", "/") + ".py")
        if mentioning and not (source.is_file() and mentioning in source.read_text(encoding="utf-8")):
            continue
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, kind):
                found.setdefault(id(value), value)
    return list(found.values())
