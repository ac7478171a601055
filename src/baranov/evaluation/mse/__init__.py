"""Closed-loop tests of control rules."""
