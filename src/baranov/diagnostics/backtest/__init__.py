"""Redoes the advice of past years, and compares it with the present assessment."""
