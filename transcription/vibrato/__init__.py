"""Vibrato: of each note from its pitch track, and of a sustained tone by a harmonic model."""
