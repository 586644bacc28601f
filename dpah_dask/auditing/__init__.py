"""An audit of one network: a list of analyses, each of which computes, and says, one thing."""
