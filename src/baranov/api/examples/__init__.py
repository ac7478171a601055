"""The data of the examples. NumPy keeps the stream of `RandomState` the same in every version."""
