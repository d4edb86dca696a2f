"""Reading recordings, and reading and writing responses."""
