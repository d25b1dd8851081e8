"""Recomputes the column u of a table of answers, by hp finite elements of high order.

Usage: python write_answers.py PROBLEM.toml ANSWERS.csv
"""

import sys
from pathlib import Path

from elements import Grading, solve
from problem import Answers, Problem

FINE = Grading(size=0.2, ratio=0.25, below=float("inf"))


def main(problem: Problem, path: Path) -> None:
    answers = Answers(path)
    answers.values = solve(problem, 12, 21, FINE, bonus=4)(answers.points)
    rows = (f"{z.real},{z.imag},{u:.12g}\n" for z, u in zip(answers.points, answers.values, strict=True))
    path.write_text("x,y,u\n" + "".join(rows))
    print(f"A coarser solve differs by {answers.error(solve(problem, 10, 19, FINE, bonus=4)):.1e}")


if __name__ == "__main__":
    main(Problem(Path(sys.argv[1])), Path(sys.argv[2]))
