"""The page and the JSON API of `cochlea serve`. Its routes are public, and its Python is not."""
