"""The assessment models. None imports another."""
