"""Methods applied to stored data, computed on demand and cached by area and month."""
