"""The stock at the start of a season, from how catch rates fall within it."""
