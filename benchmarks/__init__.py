"""Scripts that measure and fit. Run them from the checkout, as `python -m benchmarks.NAME`."""

import os

# Speeds are for one core, and this has to be said before numpy loads.
for _library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")
