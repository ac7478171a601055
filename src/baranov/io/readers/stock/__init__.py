"""A stock from the files or sheets that hold its parts, and back."""
