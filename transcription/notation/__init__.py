"""From notes as performed to music as written: tuning, key, rhythm and layout."""
