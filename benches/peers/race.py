"""The clock of a network that trains on -Δu = 1 in the L-shape until it reaches an error."""

import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from problem import Answers, Array, report

VERTICES = np.array([[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]], float)
MOST_SECONDS = 60


class Race:
    """Takes ANSWERS.csv and TOLERANCE from the command line. Its clock counts CPU time from the first reading."""

    def __init__(self) -> None:
        self.answers = Answers(Path(sys.argv[1]))
        self.tolerance = float(sys.argv[2])
        self.points = np.c_[self.answers.points.real, self.answers.points.imag]
        self.start: float | None = None
        self.best = np.inf

    def seconds(self) -> float:
        return 0.0 if self.start is None else time.process_time() - self.start

    def is_over(self, values: Array) -> bool:
        """Takes a reading of the network's values at the points."""
        self.start = self.start or time.process_time()
        self.best = min(self.best, self.answers.error(lambda _: values))
        return self.best <= self.tolerance or self.seconds() >= MOST_SECONDS

    def run(self, train: Callable[["Race"], None]) -> None:
        """Standard output gets the result alone, and nothing that a library prints."""
        with redirect_stdout(sys.stderr):
            train(self)
        report(self.seconds(), self.best)
