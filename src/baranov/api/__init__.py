"""The public functions: each reads its input, calls the library and returns a result."""
