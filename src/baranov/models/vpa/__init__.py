"""What the virtual population analyses share: their view of a stock, and their tables."""
