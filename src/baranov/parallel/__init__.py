"""One map for many refits: on this machine's cores, or on a Dask cluster."""
