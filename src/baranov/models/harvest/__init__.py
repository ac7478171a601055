"""A harvest rate on an absolute biomass: what the survey and depletion methods share."""
