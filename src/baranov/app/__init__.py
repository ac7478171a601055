"""The local page. Its calculations are calls of the public functions, and nothing else."""
