"""Whether the dashboard's visitors may change the workspace."""

import ipaddress
import os

from rampwatch.engine.errors import RampwatchError

READ_ONLY = "RAMPWATCH_READ_ONLY"
"""The environment variable that holds the operator's choice."""

REFUSAL = "This rampwatch is read-only: importing, fetching and undoing are switched off."


def is_loopback(host: str | None) -> bool:
    """Whether only this machine can reach the address. No name is looked up: any but localhost counts as shared."""
    try:
        return ipaddress.ip_address((host or "").strip("[]")).is_loopback
    except ValueError:
        return (host or "").casefold() == "localhost"


def chosen_read_only() -> bool | None:
    """The operator's choice of read-only mode, or None if there is none."""
    text = os.environ.get(READ_ONLY, "").strip().casefold()
    return text not in ("0", "no", "false", "off") if text else None


def is_read_only(*hosts: str | None) -> bool:
    """The operator's choice, and otherwise whether any of these addresses is beyond loopback."""
    chosen = chosen_read_only()
    return not all(map(is_loopback, hosts)) if chosen is None else chosen


def require_writable(*hosts: str | None) -> None:
    if is_read_only(*hosts):
        raise RampwatchError(REFUSAL)
