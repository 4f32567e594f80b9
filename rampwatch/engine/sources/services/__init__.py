"""Downloads from EIA, OASIS and NYISO, which are then imported like any other file."""
