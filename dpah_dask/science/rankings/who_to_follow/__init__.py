"""Who-To-Follow: circles of trust, then recommendations from each circle."""
