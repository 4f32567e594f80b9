"""Zonal forecasts by reserve region, and the requirements and demand curves that follow."""
