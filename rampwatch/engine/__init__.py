"""Everything but the user interface. Never imports Streamlit."""
