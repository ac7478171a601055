"""From an input of any format to one checked record of data."""
