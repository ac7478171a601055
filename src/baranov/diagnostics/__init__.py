"""Checks that work on the result of any model."""
