"""The published rules, and our own methods, as pure functions of arrays.

A published rule's docstring ends with its source, by the short title in `data/reports.toml`. NaN is a missing value.
"""
