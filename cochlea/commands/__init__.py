"""The bodies of the ear's commands, and the options that they share."""
