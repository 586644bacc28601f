"""Lay plain blocks out, as an HTML page that works offline or as text for the terminal."""
