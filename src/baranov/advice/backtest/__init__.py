"""Limits and risk that allow for how the forecasts of the past missed."""
