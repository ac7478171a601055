"""Extended Survivors Analysis (Shepherd 1999; Darby and Flatman 1994)."""
