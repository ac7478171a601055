"""Input and output, in layers: text, tables, formats and readers; and result folders."""
