"""The audit of one network. It is a list of analyses, each of which computes one result and puts it into words."""
