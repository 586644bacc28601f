"""Plots in one style, and those that are drawn from cubes."""
