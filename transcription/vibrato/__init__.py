"""Vibrato: of each note from its pitch track, and of a stretch of sound by a harmonic model."""
