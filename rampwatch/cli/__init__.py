"""The command line. Each module here adds its commands, and imports the engine only when one runs."""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys

from rampwatch.cli.common import app, warn
from rampwatch.engine.errors import RampwatchError

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def main() -> None:
    # Loading the libraries makes many objects and no garbage; collecting less often starts commands sooner.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # For the same reason, spare them the collections at exit.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Whatever the console's code page, CSV is UTF-8.
    try:
        app(prog_name="rampwatch")
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except RampwatchError as error:
        warn(f"Error: {error}")
        sys.exit(1)
    except OSError as error:
        warn(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        sys.exit(1)
