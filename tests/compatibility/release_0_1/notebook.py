"""A strategy that is defined in the script that runs it. Its runs are known by its bytecode."""

from dataclasses import dataclass

import vnbench
from vnbench import Unsupported

DENSITY = 0.3


@dataclass(frozen=True)
class Guess:
    name = "guess"
    tries: int = 20

    def select(self, problem, search):
        if problem.graded:
            raise Unsupported("graded links")
        guesses = search.rng.random((self.tries, len(problem.stations))) < DENSITY
        return guesses[search.evaluate(guesses).argmin()]


vnbench.compare(Guess, "harbour.toml", seeds=2, max_evals=60, out="results", report=False, in_process=True)
