"""Fish stock assessment and catch advice. Only the names in ``__all__`` are public."""

__version__ = "1.0.0"
