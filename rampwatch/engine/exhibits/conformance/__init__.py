"""Load conformance, and the gap between the load in the evaluation and in the market."""
