"""The transforms: functions from a network to a network, which a cell applies before it ranks."""
