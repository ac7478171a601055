"""Labelled, validated, immutable inputs and results. Knows no file format."""
