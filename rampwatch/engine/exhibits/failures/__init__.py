"""Failures of the resource sufficiency evaluation."""
