"""From the transmitter to pitch: phase-locking histograms, partials and trajectories."""
