"""Counts in sentences."""


def counted(count: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def with_verb(count: float, noun: str, one: str, several: str) -> str:
    """Such as "1 hour has" or "2 hours have"."""
    return f"{counted(count, noun)} {one if count == 1 else several}"
