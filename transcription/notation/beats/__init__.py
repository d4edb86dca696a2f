"""Where the beats and the bar lines are: cues at each onset, a network, and a beat tracker."""
