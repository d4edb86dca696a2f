"""What both packages need and is no acoustics: errors, files, memory, text and drawing."""
