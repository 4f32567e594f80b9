"""Assistance energy transfers."""
