"""The simulated market; each module declares a `Part` of it."""
