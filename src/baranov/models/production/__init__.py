"""State-space production models and their ensemble, for catch and abundance indices."""
