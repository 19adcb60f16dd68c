"""Who fires first: short-latency peaks and dips in the correlograms of spike times."""
