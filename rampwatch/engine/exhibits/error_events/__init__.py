"""Day-ahead forecast error events, and what operators and prices did during them."""
