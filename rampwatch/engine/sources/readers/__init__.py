"""One module per file layout; each declares a `Reader`."""
