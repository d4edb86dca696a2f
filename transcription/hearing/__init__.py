"""From the transmitter to cues: phase-locking histograms, partials, spectra, beats and onsets."""
