"""Fits of any models side by side, stored and reported like a fit of its own."""
