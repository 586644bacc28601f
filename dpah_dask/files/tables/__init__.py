"""Helpers for tables, with their rows, columns and headers, which all stages of reading share."""
