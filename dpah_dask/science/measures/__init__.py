"""Measures of a ranking, such as its inequality and inequity, and of the network itself."""
