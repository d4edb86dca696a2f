"""From pitch trajectories to notes: the onset map, pitch segments and their union."""
