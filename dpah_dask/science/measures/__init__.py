"""Inequality and inequity of a ranking."""
