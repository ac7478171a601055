"""The one interface to the future, and the yearly dynamics of a stock at age."""
