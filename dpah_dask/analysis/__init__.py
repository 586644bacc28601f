"""Tables computed from cubes."""
