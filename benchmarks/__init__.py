"""Measurements for the docs. `make bench` runs them all; `make bench ONLY=speed` runs one."""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[_name] = "1"
