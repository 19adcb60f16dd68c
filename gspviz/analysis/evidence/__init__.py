"""Which edges stand out from chance, and which from shared input."""
