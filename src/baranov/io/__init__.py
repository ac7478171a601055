"""Readers and writers: Lowestoft files, tables, settings and result folders."""
