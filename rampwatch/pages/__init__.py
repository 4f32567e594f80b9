"""One short module per page; each declares a `Page`."""
