"""`python -m benchmarks [NAME...]` prints a Markdown table of every measurement."""

import importlib
import pkgutil
import sys

import benchmarks

names = [m.name for m in pkgutil.iter_modules(benchmarks.__path__) if m.name not in ("__main__", "measure")]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(names)}.")
print("| Benchmark | Work | Measured | Target | Met |\n|---|---|---|---|---|")
for name in sys.argv[1:] or names:
    for measurement in importlib.import_module(f"benchmarks.{name}").run():
        print(f"| `{name}` | {measurement.row()} |", flush=True)
