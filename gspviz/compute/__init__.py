"""The library on disk, the cache of results, and the jobs that fill it."""
