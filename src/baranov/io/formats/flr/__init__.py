"""Objects of the Fisheries Library in R (FLR; Kell et al. 2007)."""
