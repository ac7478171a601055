"""The search for SAM's configuration, after Vasilyev et al. (2020)."""
