"""The method `rules`, after Heinz (2006), with the stages that only it uses."""
