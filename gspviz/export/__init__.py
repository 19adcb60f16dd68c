"""Results in the formats that people take away."""
