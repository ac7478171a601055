"""The search for SAM's groups of observation variances, after Vasilyev et al. (2020)."""
