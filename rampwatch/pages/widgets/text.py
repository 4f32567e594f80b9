"""Streamlit reads labels and messages as Markdown."""

import re


def plain(text: object) -> str:
    """Text that may come from a file or URL, shown as it is and never as a link, image or formula."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Bare addresses become links even when escaped, unless something invisible interrupts them.
    return re.sub(r"(?i)(https?|www|\\@)", "\\1\u2060", escaped)


def with_code(text: str) -> str:
    """`plain`, except that a command between backticks is set as code."""
    return "".join(f"`{part}`" if index % 2 else plain(part) for index, part in enumerate(text.split("`")))
