"""CPU seconds that hp finite elements need for an error, tuned as an expert would tune them.

Usage: python time_elements.py PROBLEM.toml ANSWERS.csv TOLERANCE

Meshing, assembly and the solve count, the quickest of three. The search for the mesh size, the grading, the number of
layers and the order does not.
"""

import itertools
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import ngsolve as ng

from elements import Grading, solve
from problem import Answers, Problem, report

GRADINGS = [Grading(*choice) for choice in itertools.product((0.5, 1, 2), (0.15, 0.25), (1, 3))]
ORDERS = range(4, 13)
LAYERS = range(2, 13)


def timings(problem: Problem, answers: Answers, tolerance: float) -> Iterator[tuple[float, float]]:
    """Seconds and errors: for each grading, at the lowest order that suffices and then the fewest layers."""

    def measure(order: int, layers: int, grading: Grading) -> tuple[float, float]:
        start = time.process_time()
        u = solve(problem, order, layers, grading)
        return time.process_time() - start, answers.error(u)

    for grading in GRADINGS:
        if order := next((p for p in ORDERS if measure(p, LAYERS[-1], grading)[1] < tolerance), None):
            layers = next(n for n in LAYERS if measure(order, n, grading)[1] < tolerance)
            yield from (measure(order, layers, grading) for _ in range(3))


if __name__ == "__main__":
    ng.SetNumThreads(1)
    report(*min(timings(Problem(Path(sys.argv[1])), Answers(Path(sys.argv[2])), float(sys.argv[3]))))
