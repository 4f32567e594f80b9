"""The tests, limits and surcharge under a scenario, beside the actual outcome."""
