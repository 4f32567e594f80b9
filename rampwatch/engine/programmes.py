"""When each change to the market's rules took effect, from `data/programmes.toml`."""

from datetime import date

from rampwatch.engine import reference

_DAYS: dict[str, date] = reference.read_toml("programmes.toml")

UNDERSUPPLY_FROM = _DAYS["undersupply_counted"]
INTERTIE_UNCERTAINTY_REMOVED = _DAYS["intertie_uncertainty_removed"]
PASS_GROUP_START = _DAYS["pass_group"]
AET_START = _DAYS["assistance_energy"]
