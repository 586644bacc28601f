"""Who-To-Follow: circles of trust, then recommendations from each circle."""

# The size of a circle, and the number of recommendations.
TOP = 10
