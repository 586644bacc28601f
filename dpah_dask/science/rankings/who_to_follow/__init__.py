"""Who-To-Follow finds each user's circle of trust, and then makes recommendations from that circle.

Start at `scores`. The circles come from `exact_circles` or `local_circles`, and the recommendations from `recommend`.
A *salt* is a number, drawn from a seed, that enters the hashes by which ties are broken (see `ten_best`).
"""

# The size of a circle, and the number of recommendations.
TOP = 10
