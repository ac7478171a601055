"""The search, filter and sampler that only the production ensemble uses."""
