"""Chords: their names, how they are found, and what they say of the key."""
