"""Readers of length frequencies, and of catch tables that hold earlier advice."""
