"""The same stock a year later: what is carried over, what changed, and why the advice moved."""
