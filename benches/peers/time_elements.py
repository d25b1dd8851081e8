"""CPU seconds that hp finite elements need for an error, tuned as an expert would tune them.

Usage: python time_elements.py PROBLEM.toml ANSWERS.csv TOLERANCE

Meshing, assembly and the solve count, the quickest of three. The search for the mesh size, the grading, the number of
layers and the order does not.
"""

import sys
import time
from pathlib import Path

import ngsolve as ng

from elements import Grading, solve
from problem import Answers, Problem, report
from tuning import GENERAL_GRADINGS, GRADINGS, quickest


def main(problem: Problem, answers: Answers, tolerance: float) -> None:
    def measure(order: int, layers: int, grading: Grading) -> tuple[float, float]:
        start = time.process_time()
        u = solve(problem, order, layers, grading)
        return time.process_time() - start, answers.error(u)

    report(*quickest(measure, tolerance, GENERAL_GRADINGS if problem.is_general else GRADINGS))


if __name__ == "__main__":
    ng.SetNumThreads(1)
    main(Problem(Path(sys.argv[1])), Answers(Path(sys.argv[2])), float(sys.argv[3]))
