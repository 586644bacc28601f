"""The rankings: functions from a network to a score for each node."""
