"""The Gestalt stages: cues become trajectories, trajectories notes, and notes voices."""
