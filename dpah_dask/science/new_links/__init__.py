"""The few plausible new links that would mend the top, after Tsioutsiouliklis et al. (WWW 2022)."""
