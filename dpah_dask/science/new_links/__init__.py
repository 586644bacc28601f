"""Finds the few plausible new links that would mend PageRank's top, after Tsioutsiouliklis et al. (WWW 2022)."""
