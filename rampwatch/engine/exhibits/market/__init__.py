"""What the market itself publishes: its requirements, limits, adjustments and day-ahead results."""
