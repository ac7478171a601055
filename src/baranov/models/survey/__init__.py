"""A harvest rate on the absolute biomass that a survey estimates."""
