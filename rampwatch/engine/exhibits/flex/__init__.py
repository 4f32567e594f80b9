"""Flexible capacity needs and availability assessment hours."""
