"""The standard suites: fixed instances on which a new strategy is ranked among stored runs.

- `data/` has a reference folder for each suite, which `results.reference` reads. `benchmarks/make_suites.py`
  writes them.
- `catalogue` finds a suite, and turns its draws into a study.
- `calibration` times the work in `probe`, so that time limits can be scaled.
- `search_space` reads the ranges of `vnbench tune`, and `tuning` searches them.
"""
