"""The whole paper, beside its published values."""
