"""The production models on catches alone, within stated ranges of r and of depletion."""
