"""The TAC optimiser of Mosiyash and Shashulovsky (2003)."""
