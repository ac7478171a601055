"""Triple instantaneous separable VPA (Kizner and Vasilyev 1997; Vasilyev 2005)."""
