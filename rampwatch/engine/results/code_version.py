"""Tells one build of the package from another, so that nothing computed by other code is reused."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from rampwatch.engine.store.files import checksum, digest

_PACKAGE = Path(__file__).parents[2]
_LIBRARIES = ("duckdb", "numba", "numpy", "pandas", "pyarrow", "scipy", "statsmodels", "tzdata")
"""Those that compute. Their versions are read without importing them."""


@cache
def code_version() -> str:
    """Changes with any of the engine's source, its packaged data, or the libraries that it computes with."""
    files = sorted([*(_PACKAGE / "engine").rglob("*.py"), *(_PACKAGE / "data").rglob("*.*")])
    contents = [(path.relative_to(_PACKAGE).as_posix(), checksum(path.read_bytes())) for path in files]
    return digest(contents, [version(name) for name in _LIBRARIES])
