"""The dashboard, for `streamlit run app.py` and for Streamlit hosts. Its settings are in .streamlit/config.toml."""

from rampwatch.app import main

main()
