"""Speed and memory targets. Each module has a `run()` that yields `Measurement`s; see docs/performance.md."""
