"""The sufficiency tests on stored data: the footprint, each test's terms, and the outcomes."""
