"""Several voices at once: their notes, their streams, and the events of plucked strings."""
