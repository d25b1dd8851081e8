"""The benchmark's diffusion problems, as oriented loops of edges. Points are complex numbers."""

import json
import tomllib
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Field = Callable[[Array], Array]


class Formula:
    """Evaluated as Python, with NumPy or NGSolve. It is for this repository's presets only."""

    def __init__(self, written: str | float) -> None:
        text = str(written)
        self.is_zero = text == "0"
        self.code = compile(text.replace("^", "**"), "formula", "eval")

    def __call__(self, x: Any, y: Any, maths: ModuleType = np) -> Any:  # noqa: ANN401
        names = {name: getattr(maths, name) for name in ("sin", "cos", "exp", "sqrt", "log")}
        return eval(self.code, {"pi": np.pi, "x": x, "y": y, **names}) + 0.0 * x


class Edge:
    def __init__(self, start: complex, end: complex, kind: str, data: Formula) -> None:
        self.start, self.end, self.kind, self.data = start, end, kind, data
        self.length = abs(end - start)
        self.tangent = (end - start) / self.length


class Corner:
    """Theta runs counter-clockwise through the domain, from `first` to `last`."""

    def __init__(self, first: Edge, last: Edge) -> None:
        self.first, self.last, self.at = first, last, first.start
        angle = float(np.angle(-last.tangent / first.tangent)) % (2 * np.pi)
        self.angle = 2 * np.pi if angle < 1e-12 else angle
        self.bisector: complex = first.tangent * np.exp(0.5j * self.angle)

    def exponents(self, below: float) -> Array:
        shift = 0.0 if self.first.kind == self.last.kind else 0.5
        every: Array = (np.arange(1, 200) - shift) * np.pi / self.angle
        return every[every < below - 1e-9]


def read_loop(table: dict[str, Any], grain: Array, outer: bool) -> list[Edge]:
    """Edges ordered so that the domain lies on their left. They are in the coordinates that undo the grain."""
    points = [complex(*np.linalg.solve(grain, vertex)) for vertex in table["vertices"]]
    tags = table.get("edges", ["dirichlet"] * len(points))
    edges = []
    for start, end, tag in zip(points, points[1:] + points[:1], tags, strict=True):
        kind, data = (tag, "0") if isinstance(tag, str) else next(iter(tag.items()))
        edges.append(Edge(start, end, kind, Formula(data)))
    area = sum((edge.start.conjugate() * edge.end).imag for edge in edges)
    if (area > 0) == outer:
        return edges
    return [Edge(edge.end, edge.start, edge.kind, edge.data) for edge in reversed(edges)]


class Problem:
    def __init__(self, path: Path) -> None:
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        domain = table["domain"]
        self.source = Formula(table["equation"].get("source", "0"))
        # The conductivity is a matrix of numbers, or a formula, or it is 1 and both are None.
        conductivity = table["equation"].get("conductivity")
        self.matrix = np.array(conductivity, dtype=float) if isinstance(conductivity, list) else None
        self.conductivity = Formula(conductivity) if isinstance(conductivity, str | float | int) else None
        self.is_revolved = domain.get("revolved", False)
        self.is_general = self.is_revolved or conductivity is not None
        # An expert meshes in the coordinates in which the matrix is the identity. This takes those to x and y.
        self.grain = np.eye(2) if self.matrix is None else np.linalg.cholesky(self.matrix)
        loops = [read_loop(domain, self.grain, outer=True)]
        loops += [read_loop(hole, self.grain, outer=False) for hole in domain.get("holes", [])]
        self.edges = [edge for loop in loops for edge in loop]
        self.corners = [[Corner(edge, loop[i - 1]) for i, edge in enumerate(loop)] for loop in loops]
        points = np.array([edge.start for edge in self.edges])
        self.scale = max(np.ptp(points.real), np.ptp(points.imag)) / 2


class Answers:
    """A table of x, y and the true u."""

    def __init__(self, path: Path) -> None:
        x, y, self.values = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
        self.points = x + 1j * y

    def error(self, u: Field) -> float:
        return float(np.linalg.norm(u(self.points) - self.values) / np.linalg.norm(self.values))


def report(seconds: float, error: float | None = None) -> None:
    print(json.dumps({"seconds": seconds, "error": error}))
