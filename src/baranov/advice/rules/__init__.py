"""Harvest control rules: each turns the outlook for the TAC year into a catch.

The closed loop gives them an outlook whose figures are arrays, with a value for each replicate.
So they choose with NumPy, and not with ``if``.
"""
