"""Plots, tables and HTML. Computes nothing."""
