"""The imbalance reserve price cap and its back-test."""
