"""One module a question. Each is a plain function that returns a frozen dataclass."""
