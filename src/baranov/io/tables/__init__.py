"""Tables in CSV files and workbooks: where they stand, and what their labels and units mean."""
