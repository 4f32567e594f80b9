"""NYISO's uncertainty reserves: statistics, requirements, back-tests and demand curves."""
