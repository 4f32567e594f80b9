import io

import pandas as pd


def downloaded_rows(dashboard):
    """The CSV of the page's first chart."""
    return pd.read_csv(io.BytesIO(dashboard.download("CSV")))
