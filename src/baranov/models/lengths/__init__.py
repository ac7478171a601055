"""Stock status from length frequencies: ICES's indicators and LBSPR."""
