"""From a path to a grid of text: archives, encodings, delimiters and sheets."""
