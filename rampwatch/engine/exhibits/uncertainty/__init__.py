"""Net load uncertainty: DMM April 2023 report, section 4; Q2 2025 report, section 5."""
