"""CPU seconds that tuned hp finite elements need for the lowest eigenvalues of a drum that is held all round.

Usage: python time_modes.py PROBLEM.toml TOLERANCE EIGENVALUE...

The method is ARPACK's Lanczos iteration on the inverse, shifted to just below the lowest eigenvalue, with NGSolve's
sparse Cholesky factor. That shift is given to it for free, as the mesh and the order are.
"""

import math
import sys
import time
from pathlib import Path

import ngsolve as ng
import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from elements import Grading, graded_mesh
from problem import Array, Problem, report
from tuning import quickest


def eigenvalues(mesh: ng.Mesh, order: int, count: int, shift: float, tolerance: float) -> Array:
    space = ng.H1(mesh, order=order, dirichlet=".*")
    trial, test = space.TnT()
    energy = (ng.grad(trial) * ng.grad(test) - shift * trial * test) * ng.dx
    inverse = ng.BilinearForm(energy, symmetric=True).Assemble().mat.Inverse(space.FreeDofs(), "sparsecholesky")
    mass = ng.BilinearForm(trial * test * ng.dx, symmetric=True).Assemble().mat
    given, found = mass.CreateColVector(), mass.CreateColVector()

    def operator(matrix: ng.BaseMatrix) -> LinearOperator:
        def apply(vector: Array) -> Array:
            given.FV().NumPy()[:] = vector
            matrix.Mult(given, found)
            return np.array(found.FV().NumPy())

        return LinearOperator((space.ndof, space.ndof), apply, dtype=float)

    # An eigenvalue has twice the digits of its vector. In this mode ARPACK never applies its first argument.
    options = {"sigma": shift, "OPinv": operator(inverse), "tol": math.sqrt(tolerance), "return_eigenvectors": False}
    return np.sort(eigsh(operator(mass), count, operator(mass), rng=0, **options))


def main(problem: Problem, tolerance: float, wanted: Array) -> None:
    def measure(order: int, layers: int, grading: Grading) -> tuple[float, float]:
        start = time.process_time()
        found = eigenvalues(graded_mesh(problem, layers, grading), order, len(wanted), 0.9 * wanted[0], tolerance)
        return time.process_time() - start, float(np.abs(found / wanted - 1).max())

    report(*quickest(measure, tolerance))


if __name__ == "__main__":
    ng.SetNumThreads(1)
    main(Problem(Path(sys.argv[1])), float(sys.argv[2]), np.array(sys.argv[3:], dtype=float))
