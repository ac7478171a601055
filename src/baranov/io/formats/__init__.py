"""The files of other programs: Lowestoft, R, FLR, ASAP, ADMB and TAF."""
