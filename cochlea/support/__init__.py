"""Helpers that both packages share: errors, files, memory, text and drawing."""
