"""hp finite elements by NGSolve, on a mesh graded geometrically towards the vertices."""

from typing import Any, NamedTuple

import ngsolve as ng
from netgen.geom2d import SplineGeometry

from problem import Field, Problem


class Grading(NamedTuple):
    """The largest element, the ratio between layers, and the exponent below which a vertex gets layers."""

    size: float
    ratio: float
    below: float


# An edge has its two opened ends, and how far each was moved.
OpenedEdge = tuple[complex, complex, complex, complex]


def close_cracks(mesh: Any, opened_edges: list[OpenedEdge]) -> None:  # noqa: ANN401
    """Moves the points of each edge back. Edge i must have the name `ei`."""
    closed = {}
    for segment in mesh.Elements1D():
        start, end, start_gap, end_gap = opened_edges[int(mesh.GetBCName(segment.index - 1)[1:])]
        for vertex in segment.vertices:
            point = complex(*mesh[vertex].p[:2])
            closed[vertex.nr - 1] = point - start_gap - abs((point - start) / (end - start)) * (end_gap - start_gap)
    for index, point in closed.items():
        mesh.Coordinates()[index] = point.real, point.imag


def graded_mesh(problem: Problem, layers: int, grading: Grading) -> ng.Mesh:
    """A crack is meshed slightly open, and then its faces are moved back together."""
    geometry = SplineGeometry()
    opened_edges: list[OpenedEdge] = []
    vertices = [edge.start for edge in problem.edges]
    for corners in problem.corners:
        gaps = [0.02 * problem.scale * corner.bisector * (vertices.count(corner.at) > 1) for corner in corners]
        opened = [corner.at + gap for corner, gap in zip(corners, gaps, strict=True)]
        graded = [len(corner.exponents(grading.below)) > 0 for corner in corners]
        ids = [geometry.AppendPoint(at.real, at.imag, hpref=hp) for at, hp in zip(opened, graded, strict=True)]
        for i in range(len(corners)):
            j = (i + 1) % len(corners)
            geometry.Append(["line", ids[i], ids[j]], bc=f"e{len(opened_edges)}")
            opened_edges.append((opened[i], opened[j], gaps[i], gaps[j]))
    mesh = geometry.GenerateMesh(maxh=grading.size * problem.scale)
    close_cracks(mesh, opened_edges)
    if problem.matrix is not None:
        mesh.Coordinates()[:] = mesh.Coordinates() @ problem.grain.T
    mesh = ng.Mesh(mesh)
    mesh.RefineHP(layers, grading.ratio)
    return mesh


def flux(problem: Problem, gradient: ng.CoefficientFunction) -> ng.CoefficientFunction:
    if problem.matrix is not None:
        return ng.CF(tuple(problem.matrix.ravel().tolist()), dims=(2, 2)) * gradient
    if problem.conductivity is not None:
        return problem.conductivity(ng.x, ng.y, ng) * gradient
    return gradient


def solve(problem: Problem, order: int, layers: int, grading: Grading, bonus: int = 0) -> Field:
    """The interior unknowns are condensed. `bonus` raises the order of the quadrature."""
    mesh = graded_mesh(problem, layers, grading)
    named = {f"e{i}": edge for i, edge in enumerate(problem.edges)}
    fixed = {name: edge.data(ng.x, ng.y, ng) for name, edge in named.items() if edge.kind == "dirichlet"}
    space = ng.H1(mesh, order=order, dirichlet="|".join(fixed))
    trial, test = space.TnT()

    # The integrals over a body of revolution are weighted by the radius.
    weighted_test = ng.x * test if problem.is_revolved else test
    weighted_gradient = ng.x * ng.grad(test) if problem.is_revolved else ng.grad(test)

    # NGSolve refuses an integrand that is identically zero.
    tiny = 1e-300 * ng.x
    form = ng.LinearForm((problem.source(ng.x, ng.y, ng) + tiny) * weighted_test * ng.dx(bonus_intorder=bonus))
    for name, edge in named.items():
        if edge.kind == "neumann" and not edge.data.is_zero:
            form += edge.data(ng.x, ng.y, ng) * weighted_test * ng.ds(name, bonus_intorder=bonus)
    load = form.Assemble().vec
    energy = flux(problem, ng.grad(trial)) * weighted_gradient * ng.dx(bonus_intorder=bonus)
    stiffness = ng.BilinearForm(energy, symmetric=True, condense=True).Assemble()

    u = ng.GridFunction(space)
    u.Set(mesh.BoundaryCF(fixed), ng.BND)
    load.data += stiffness.harmonic_extension_trans * load
    inverse = stiffness.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
    u.vec.data += inverse * (load - stiffness.mat * u.vec)
    u.vec.data += stiffness.harmonic_extension * u.vec
    u.vec.data += stiffness.inner_solve * load
    return lambda z: u(mesh(z.real.copy(), z.imag.copy())).ravel()
