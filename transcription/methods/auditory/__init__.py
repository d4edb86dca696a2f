"""The default method: fitted networks weigh the cues, for one voice or for several."""
