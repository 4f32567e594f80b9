"""rampwatch's public Python interface is the names in `__all__`. Everything else may change."""

from typing import TYPE_CHECKING, Any

from rampwatch.engine.errors import RampwatchError

if TYPE_CHECKING:
    from rampwatch.api import chart, import_files, import_frame, list_exhibits, read, report, table

__all__ = ["RampwatchError", "chart", "import_files", "import_frame", "list_exhibits", "read", "report", "table"]


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `rampwatch --help` need not wait for pandas and numba.
    if name in __all__:
        from rampwatch import api

        return getattr(api, name)
    raise AttributeError(f"module 'rampwatch' has no attribute {name!r}")
