"""The dashboard, for `streamlit run app.py` and for Streamlit hosts. Its settings are in .streamlit/config.toml."""

import gc

gc.set_threshold(50_000)  # Loading the libraries makes many objects and no garbage.

from rampwatch.app import main  # noqa: E402

main()
