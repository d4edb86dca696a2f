"""What the fitting scripts are made of: labelled examples, networks in PyTorch, checkpoints."""
