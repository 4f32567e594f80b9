"""From cells of text to numbers, times and names."""
