"""The ways from a recording to notes. table.py lists them, and interface.py has what they share."""
