"""CPU seconds that NGSolve's hp finite elements need for an error in plane elasticity, tuned as `time_elements.py` is.

Usage: python time_solids.py PROBLEM.toml ANSWERS.csv TOLERANCE
       python time_solids.py PROBLEM.toml ANSWERS.csv            recomputes the answers at a high order

It reads what the problems of benches/mechanics have: a counter-clockwise outline with arcs, slits, one region whose
vertices are the outline's, and sliding edges along an axis.
"""

import itertools
import sys
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

from elements import Grading, OpenedEdge, close_cracks
from problem import Array, Formula, report
from tuning import quickest

HELD = ("clamped", "displacement")
# Above this ratio, the divergence is projected onto a lower order, so that the elements do not lock.
NEARLY_INCOMPRESSIBLE = 0.49
FINE = Grading(size=0.125, ratio=0.3, below=3)
GRADINGS = [Grading(*choice) for choice in itertools.product((2, 1, 0.5, 0.25), (0.15, 0.25, 0.35), (1, 3))]


@dataclass
class Side:
    start: complex
    end: complex
    kind: str
    data: Any
    through: complex | None = None


def read_sides(table: dict[str, Any]) -> list[Side]:
    points = [complex(*vertex) for vertex in table["vertices"]]
    tags = [(tag, None) if isinstance(tag, str) else next(iter(tag.items())) for tag in table["edges"]]
    if len(points) == 2:  # noqa: PLR2004
        middle = sum(points) / 2
        points, tags = [points[0], middle, points[1], middle], [tags[0], tags[0], tags[1], tags[1]]
    sides = [Side(start, end, *tag) for start, end, tag in zip(points, points[1:] + points[:1], tags, strict=True)]
    for arc in table.get("arcs", []):
        sides[arc["edge"] - 1].through = complex(*arc["through"])
    return sides


def control_point(side: Side, through: complex) -> complex:
    """The tangents at the ends of an arc meet here."""
    half_turn = np.angle((side.end - through) / (through - side.start))
    return complex((side.start + side.end) / 2 - 0.5j * (side.end - side.start) * np.tan(half_turn))


def vector(pair: list[str | float]) -> ng.CoefficientFunction:
    return ng.CF(tuple(Formula(part)(ng.x, ng.y, ng) for part in pair))


class Solid:
    def __init__(self, path: Path) -> None:
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        self.equation, domain = table["equation"], table["domain"]
        self.loops = [read_sides(loop) for loop in (domain, *domain.get("holes", []))]
        self.sides = [side for loop in self.loops for side in loop]
        self.region: dict[str, Any] = next(iter(domain.get("regions", [])), {"vertices": []})
        self.starts = [side.start for side in self.sides]
        self.scale = max(np.ptp(np.real(self.starts)), np.ptp(np.imag(self.starts))) / 2

    def mesh(self, order: int, layers: int, grading: Grading) -> ng.Mesh:
        """With `below` at 1, only the vertices that may be singular get layers."""
        geometry = SplineGeometry()
        inner = [complex(*vertex) for vertex in self.region["vertices"]]
        opened: list[OpenedEdge] = []
        ids = {}
        for loop in self.loops:
            gaps = []
            for last, side in zip(loop[-1:] + loop[:-1], loop, strict=True):
                tangent = (side.end - side.start) / abs(side.end - side.start)
                angle = np.angle((last.start - last.end) / tangent) % (2 * np.pi) or 2 * np.pi
                is_twice = self.starts.count(side.start) > 1
                gaps.append(0.02 * self.scale * tangent * np.exp(0.5j * angle) * is_twice)
                is_straight = abs(angle - np.pi) < 1e-9  # noqa: PLR2004
                is_mixed = {side.kind in HELD, last.kind in HELD} == {True, False} and "sliding" not in (
                    side.kind,
                    last.kind,
                )
                is_singular = is_mixed or (side.start in inner if is_straight else angle > np.pi)
                is_graded = is_singular or (grading.below > 1 and not is_straight)
                at = side.start + gaps[-1]
                ids[id(side)] = geometry.AppendPoint(at.real, at.imag, hpref=bool(is_graded))
            for k, side in enumerate(loop):
                after = (k + 1) % len(loop)
                curve: list[str | int] = ["line", ids[id(side)], ids[id(loop[after])]]
                if side.through is not None:
                    control = control_point(side, side.through)
                    curve = ["spline3", curve[1], geometry.AppendPoint(control.real, control.imag), curve[2]]
                geometry.Append(curve, leftdomain=1 + (side.start in inner and side.end in inner), bc=f"e{len(opened)}")
                opened.append((side.start + gaps[k], side.end + gaps[after], gaps[k], gaps[after]))
        for start, end in zip(inner, inner[1:] + inner[:1], strict=True):
            first, second = (self.sides[self.starts.index(point)] for point in (start, end))
            if first.end != end:
                geometry.Append(
                    ["line", ids[id(first)], ids[id(second)]], leftdomain=2, rightdomain=1, bc=f"e{len(opened)}"
                )
                opened.append((start, end, 0, 0))
        plain = geometry.GenerateMesh(maxh=grading.size * self.scale)
        close_cracks(plain, opened)
        mesh = ng.Mesh(plain)
        mesh.RefineHP(layers, grading.ratio)
        if any(side.through is not None for side in self.sides):
            mesh.Curve(order)
        return mesh

    def lame(self) -> list[ng.CoefficientFunction]:
        """Lame's two constants, in the outer material and in the region."""
        constants = []
        for material in (self.equation, self.equation | self.region):
            young, ratio = material["young"], material["poisson_ratio"]
            shear = young / (2 + 2 * ratio)
            constants.append(
                (shear, 2 * shear * ratio / (1 - (2 if self.equation["plane"] == "strain" else 1) * ratio))
            )
        return [ng.CF(list(pair) if self.region["vertices"] else pair[0]) for pair in zip(*constants, strict=True)]

    def held(self, direction: complex) -> str:
        def holds(side: Side) -> bool:
            return side.kind in HELD or (side.kind == "sliding" and ((side.end - side.start) / direction).real == 0)

        return "|".join(f"e{k}" for k, side in enumerate(self.sides) if holds(side))

    def solve(self, order: int, layers: int, grading: Grading) -> ng.GridFunction:
        """The interior unknowns are condensed."""
        mesh = self.mesh(order, layers, grading)
        space = ng.VectorH1(mesh, order=order, dirichletx=self.held(1), dirichlety=self.held(1j))
        trial, test = space.TnT()
        shear, lame = self.lame()
        energy = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(trial)), ng.Sym(ng.Grad(test)))
        swellings = [ng.div(trial), ng.div(test)]
        if self.equation["poisson_ratio"] > NEARLY_INCOMPRESSIBLE:
            swellings = [ng.Interpolate(swelling, ng.L2(mesh, order=order - 2)) for swelling in swellings]
        form = ng.BilinearForm(space, symmetric=True, condense=True)
        form += (energy + lame * swellings[0] * swellings[1]).Compile() * ng.dx
        stiffness = form.Assemble()

        work = ng.LinearForm(space)
        if "force" in self.equation:
            work += vector(self.equation["force"]) * test * ng.dx
        u = ng.GridFunction(space)
        for k, side in enumerate(self.sides):
            if side.kind == "traction":
                work += vector(side.data) * test * ng.ds(f"e{k}")
            elif side.kind == "pressure":
                work += -Formula(side.data)(ng.x, ng.y, ng) * ng.specialcf.normal(2) * test * ng.ds(f"e{k}")
            elif side.kind == "displacement":
                u.Set(vector(side.data), definedon=mesh.Boundaries(f"e{k}"))
        load = work.Assemble().vec
        load.data += stiffness.harmonic_extension_trans * load
        free = ng.BitArray(space.FreeDofs(coupling=True))
        if not self.held(1):
            # The first two vertices are pinned against the rigid motions. The first edge runs along x.
            for pin in (0, space.ndof // 2, space.ndof // 2 + 1):
                free.Clear(pin)
        u.vec.data += stiffness.mat.Inverse(free, inverse="sparsecholesky") * (load - stiffness.mat * u.vec)
        u.vec.data += stiffness.harmonic_extension * u.vec
        u.vec.data += stiffness.inner_solve * load
        return u

    def values(self, u: ng.GridFunction, points: Array) -> Array:
        """A body that nothing holds is given the mean motion zero."""
        mesh, field = u.space.mesh, ng.CF(u)
        if not self.held(1):
            order = u.space.globalorder + 2
            centre = [ng.Integrate(axis, mesh) / ng.Integrate(1, mesh) for axis in (ng.x, ng.y)]
            for parts in ((1, 0), (0, 1), (centre[1] - ng.y, ng.x - centre[0])):
                motion = ng.CF(parts)
                field -= ng.Integrate(u * motion, mesh, order=order) / ng.Integrate(motion * motion, mesh) * motion
        found: Array = field(mesh(points[:, 0].copy(), points[:, 1].copy()))
        return found


def main(solid: Solid, path: Path, tolerance: float | None) -> None:
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    points, answers = table[:, :2], table[:, 2:]
    if tolerance is None:
        rows = zip(points, solid.values(solid.solve(10, 18, FINE), points), strict=True)
        path.write_text("x,y,ux,uy\n" + "".join(f"{x},{y},{ux:.12g},{uy:.12g}\n" for (x, y), (ux, uy) in rows))
        return

    def measure(order: int, layers: int, grading: Grading) -> tuple[float, float]:
        start = time.process_time()
        u = solid.solve(order, layers, grading)
        seconds = time.process_time() - start
        return seconds, float(np.linalg.norm(solid.values(u, points) - answers) / np.linalg.norm(answers))

    report(*quickest(measure, tolerance, GRADINGS))


if __name__ == "__main__":
    ng.SetNumThreads(1)
    main(Solid(Path(sys.argv[1])), Path(sys.argv[2]), float(sys.argv[3]) if sys.argv[3:] else None)
