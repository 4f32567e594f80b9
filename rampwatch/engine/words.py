"""Counts in sentences."""


def counted(count: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"
