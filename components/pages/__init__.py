"""One module a page. Each defines `PAGE`, and is found by that."""
