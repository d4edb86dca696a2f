"""One voice while it is being sung: the `auditory` method, with a short look-ahead."""
