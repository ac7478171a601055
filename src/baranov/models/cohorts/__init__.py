"""The two-stage cohort model of Shevchenko (2023)."""
