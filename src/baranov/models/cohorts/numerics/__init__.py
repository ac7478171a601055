"""The regression, filters and smoother that only the cohort model uses."""
