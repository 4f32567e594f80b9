"""A made-up EIA-930 six-month file of 48 MB, with the 65 columns that EIA has used since 2024."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Measurement, rampwatch
from rampwatch.engine.areas import known_areas

MEGABYTES = 48

_FUELS = (
    *("Coal", "Natural Gas", "Nuclear", "All Petroleum Products", "Hydropower Excluding Pumped Storage"),
    *(f"{fuel} {word} Integrated Battery Storage" for fuel in ("Solar", "Wind") for word in ("without", "with")),
    *("Pumped Storage", "Battery Storage", "Other Energy Storage", "Unknown Energy Storage", "Geothermal"),
    *("Other Fuel Sources", "Unknown Fuel Sources"),
)


def _area_rows(area: str, random: np.random.Generator) -> pd.DataFrame:
    ends = pd.date_range("2025-07-01 08:00", "2026-01-01 08:00", freq="h")
    stamps = ends.strftime("%m/%d/%Y %I:%M:%S %p")
    totals = {
        name: random.integers(2000, 4000, len(ends)) for name in ("Demand", "Net Generation", "Total Interchange")
    }
    fuels = {fuel: random.integers(0, 900, len(ends)) if n < 8 else None for n, fuel in enumerate(_FUELS)}
    columns = {"Balancing Authority": area, "Data Date": stamps.str[:10], "Hour Number": ends.hour + 1}
    columns |= {"Local Time at End of Hour": stamps, "UTC Time at End of Hour": stamps}
    columns |= {"Demand Forecast (MW)": totals["Demand"] + 50, "Sum(Valid DIBAs) (MW)": totals["Total Interchange"]}
    for suffix in ("", " (Imputed)", " (Adjusted)"):
        named = {f"{name} (MW)": mw for name, mw in totals.items()}
        named |= {f"Net Generation (MW) from {fuel}": mw for fuel, mw in fuels.items()}
        columns |= {name + suffix: None if "Imputed" in suffix else mw for name, mw in named.items()}
    return pd.DataFrame(columns | {"Region": "NW"})


def run() -> Iterator[Measurement]:
    random, rows = np.random.default_rng(0), 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "EIA930_BALANCE_2025_Jul_Dec.csv")
        for area in (area.eia_code for area in known_areas().values() if area.eia_code):
            part = _area_rows(area, random)
            part.to_csv(path, mode="a", header=not rows, index=False)
            rows += len(part)
            if path.stat().st_size >= MEGABYTES * 1e6:
                break
        usage = rampwatch("import", path, "--workspace", Path(folder, "workspace"))
        if f"actuals: {rows:,} rows added" not in usage.output:
            raise RuntimeError(usage.output)
        yield Measurement("Size of the six-month file", path.stat().st_size / 1e6, "MB", at_least=MEGABYTES)
        yield Measurement("Import of all its areas", usage.seconds, "s", at_most=10)
        yield Measurement("Peak memory", usage.gigabytes, "GB", at_most=1)
