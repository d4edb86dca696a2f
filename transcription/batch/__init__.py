"""What is done to each of many recordings, files of notes or queries."""
