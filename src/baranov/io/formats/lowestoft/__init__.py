"""The Lowestoft (VPA) text files: tables, surveys and index files."""
