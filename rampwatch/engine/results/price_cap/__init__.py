"""The imbalance reserve price cap: its methodologies, inputs and caps."""
