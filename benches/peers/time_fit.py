"""CPU seconds that SciPy and NGSolve need to fit benches/fits/three-unknowns.toml, tuned as an expert would tune them.

Usage: python time_fit.py PROBLEM.toml READINGS.csv [--write]

The mesh is made once. Each step factors one matrix, and gets the exact Jacobian from three solves with it. The search
for the cheapest mesh and order does not count. With --write, the script makes the noisy readings instead.
"""

import itertools
import sys
import time
from pathlib import Path

import ngsolve as ng
import numpy as np
from scipy.optimize import least_squares

from elements import Grading, graded_mesh
from problem import Answers, Array, Problem, report

START = np.array([0.1, 1, 0.3])
TRUTH = np.array([0.5, 2, 1])
NOISE = 0.002
READINGS = 200
# The elements may shift each unknown by this share of its standard deviation.
ALLOWED_SHIFT = 0.1
FINEST = (10, 12, Grading(0.5, 0.2, 3))


class Model:
    """Gives u at the points, with its derivatives by the slope, the heat and the inflow."""

    def __init__(self, problem: Problem, points: Array, order: int, layers: int, grading: Grading) -> None:
        mesh = graded_mesh(problem, layers, grading)
        self.sites = mesh(points.real.copy(), points.imag.copy())
        self.space = ng.H1(mesh, order=order, dirichlet="e0|e1|e3|e4|e5")
        self.slope = ng.Parameter(0)
        trial, test = self.space.TnT()
        energy = ng.exp(self.slope * ng.x) * ng.grad(trial) * ng.grad(test)
        self.stiffness = ng.BilinearForm(energy * ng.dx, symmetric=True)
        self.stiffness_change = ng.BilinearForm(ng.x * energy * ng.dx, nonassemble=True)
        self.loads = [ng.LinearForm(test * region).Assemble().vec for region in (ng.dx, ng.ds("e2"))]
        self.jacobian = np.empty(0)

    def values(self, unknowns: Array) -> Array:
        """Also keeps the Jacobian at these unknowns."""
        slope, heat, inflow = map(float, unknowns)
        self.slope.Set(slope)
        inverse = self.stiffness.Assemble().mat.Inverse(self.space.FreeDofs(), inverse="sparsecholesky")
        u, by_slope, by_heat, by_inflow = (ng.GridFunction(self.space) for _ in range(4))
        by_heat.vec.data = inverse * self.loads[0]
        by_inflow.vec.data = inverse * self.loads[1]
        u.vec.data = -heat * by_heat.vec - inflow * by_inflow.vec
        by_slope.vec.data = inverse * (self.stiffness_change.mat * u.vec).Evaluate()
        self.jacobian = ng.CF((by_slope, by_heat, by_inflow))(self.sites)
        return np.asarray(self.jacobian[:, 1:] @ unknowns[1:])


def fit(problem: Problem, readings: Answers, elements: tuple[int, int, Grading]) -> tuple[float, Array, Array]:
    """Returns the seconds, the unknowns and their standard deviations."""
    start = time.process_time()
    model = Model(problem, readings.points, *elements)
    found = least_squares(lambda at: model.values(at) - readings.values, START, lambda _: model.jacobian, xtol=1e-4)
    deviations = NOISE * np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)))
    return time.process_time() - start, found.x, deviations


def write_readings(problem: Problem, path: Path) -> None:
    random = np.random.default_rng(0)
    x, y = random.uniform(-1, 1, (2, 2 * READINGS)).round(4)
    points = (x + 1j * y)[(x < 0) | (y > 0)][:READINGS]
    values = Model(problem, points, *FINEST).values(TRUTH) + random.normal(0, NOISE, READINGS)
    rows = np.column_stack([points.real, points.imag, values])
    np.savetxt(path, rows, fmt="%.6g", delimiter=",", header="x,y,u", comments="")


def main(problem: Problem, readings: Answers) -> None:
    _, best, deviations = fit(problem, readings, FINEST)
    gradings = [Grading(*choice) for choice in itertools.product((2, 1, 0.5), (0.25,), (1, 3))]
    timings = []
    for elements in itertools.product(range(2, 7), range(1, 7), gradings):
        seconds, found, _ = fit(problem, readings, elements)
        if np.all(np.abs(found - best) < ALLOWED_SHIFT * deviations):
            timings.append((seconds, elements))
    _, quickest = min(timings)
    seconds, found, _ = min((fit(problem, readings, quickest) for _ in range(3)), key=lambda outcome: outcome[0])
    report(seconds, float(np.max(np.abs(found / TRUTH - 1))))


if __name__ == "__main__":
    ng.SetNumThreads(1)
    if "--write" in sys.argv:
        write_readings(Problem(Path(sys.argv[1])), Path(sys.argv[2]))
    else:
        main(Problem(Path(sys.argv[1])), Answers(Path(sys.argv[2])))
