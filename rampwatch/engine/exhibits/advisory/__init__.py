"""What the advisory runs of the evaluation do to the market."""
