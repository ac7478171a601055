"""The runs that a reviewer asks for: one assumption changed at a time."""
