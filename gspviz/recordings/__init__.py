"""Recordings, and the readers that turn files into them."""
