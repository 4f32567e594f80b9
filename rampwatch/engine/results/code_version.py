"""Tells one build of the package from another, so that nothing computed by other code is reused."""

from functools import cache

from rampwatch.engine import reference
from rampwatch.engine.store.files import checksum, digest


@cache
def code_version() -> str:
    """Changes with any of the engine's source or packaged data."""
    package = reference.DATA.parent
    files = sorted([*(package / "engine").rglob("*.py"), *reference.DATA.rglob("*.*")])
    return digest([(path.relative_to(package).as_posix(), checksum(path.read_bytes())) for path in files])
