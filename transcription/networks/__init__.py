"""What every fitted network shares: its layers, and weights that name their cues."""
