"""How far day-ahead forecasts miss, whether a requirement covers it, and what pooling saves."""
