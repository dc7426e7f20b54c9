"""The command behind `make fuzz`. It exits with 1 if any case failed."""

import argparse
import secrets
import sys

from fuzz.case import check_seed
from fuzz.runner import fuzz, seeds_for

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Check the evaluator and the exact solvers on random cases.")
    parser.add_argument("--minutes", type=float, default=1, help="how long to go on; 0 checks one seed")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**9), help="the first seed")
    arguments = parser.parse_args()
    print(f"Fuzzing from seed {arguments.seed}.", flush=True)
    counts = fuzz(check_seed, seeds_for(60 * arguments.minutes, arguments.seed))
    sys.exit(1 if counts["failures"] else 0)
