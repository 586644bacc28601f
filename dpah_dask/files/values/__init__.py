"""Helpers for single values and whole columns of them, which all stages of reading share."""
