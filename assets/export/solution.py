"""A solution exported from SEPINN Studio. It needs only NumPy, and Python 3.9 or newer.

    from solution import evaluate
    u = evaluate(x, y)             # on a prism: evaluate(x, y, z); of an eigenproblem: evaluate(x, y, mode=2)

In a solid or a flow, u is a vector, and its two parts lie along a last axis:

    from solution import evaluate, stresses
    ux, uy = evaluate(x, y).T
    sxx, syy, sxy = stresses(x, y).T     # the pressure of a flow is -(sxx + syy) / 2

A trained run is also a PyTorch module, which can be differentiated by its inputs and its parameters:

    from solution import torch_module
    model = torch_module()         # of an eigenproblem: torch_module(mode=2)
    u = model(x, y)                # tensors; on a prism: model(x, y, z)

As a program, it prints u at the points of a comma-separated table with a header row:

    python solution.py points.csv

Inside, points are complex numbers in unit coordinates: (x + iy - centre) / scale.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# NumPy's or PyTorch's. One evaluator serves both.
Array = Any
Table = dict[str, Any]
# Of PyTorch or NumPy. PyTorch need not be installed, so its types cannot be named.
Module = Any
Function = Callable[..., tuple[Array, ...]]

MODEL: Table = json.loads("{}")
# From its start to its end, with the tangent of a quarter of the angle that it turns through.
Edge = tuple[complex, complex, float]


def evaluate(x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None, mode: int = 1) -> Array:
    """u at the points, which broadcast together. It is NaN outside the domain; the boundary is inside."""
    coordinates = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in _coordinates(x, y, z)))
    with np.errstate(all="ignore"):
        return _evaluate(_sheets(mode), *coordinates)


def stresses(x: ArrayLike, y: ArrayLike) -> Array:
    """The stresses xx, yy and xy of a solid or a flow, along a last axis. They are NaN at a singular vertex too."""
    if not MODEL["mechanics"]:
        raise ValueError("only a solid or a flow has stresses")
    coordinates = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in _coordinates(x, y, None)))
    with np.errstate(all="ignore"):
        inside, p, _ = _inside(*coordinates)
        found = np.full((len(inside), 3), np.nan)
        found[inside] = _stresses(p)
    return found.reshape(*coordinates[0].shape, 3)


def torch_module(mode: int = 1) -> Module:
    """A `torch.nn.Module` in double precision. Its parameters are the weights and the terms' coefficients."""
    import torch

    sheet = _sheets(mode)[0]
    if "networks" not in sheet["body"]:
        raise ValueError("this was solved directly, so it has no network: train it first")

    def parameter(values: list[Any]) -> Array:
        return torch.nn.Parameter(torch.tensor(values, dtype=torch.float64))

    def layer(matrix: list[list[float]], biases: list[float]) -> Module:
        linear = torch.nn.Linear(len(matrix[0]), len(matrix), device="meta")
        linear.weight, linear.bias = parameter(matrix), parameter(biases)
        return linear

    class Sepinn(torch.nn.Module):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__()
            networks = ([layer(*pair) for pair in layers] for layers in sheet["body"]["networks"])
            self.networks = torch.nn.ModuleList(map(torch.nn.ModuleList, networks))
            self.coefficients = parameter(sheet["body"]["coefficients"])

        def forward(self, x: Array, y: Array, z: Array = None) -> Array:
            given = (torch.as_tensor(v, dtype=torch.float64) for v in _coordinates(x, y, z))
            weights = [t for layers in self.networks for linear in layers for t in (linear.weight, linear.bias)]
            tensors = [*torch.broadcast_tensors(*given), self.coefficients, *weights]
            if getattr(torch._C, "_are_functorch_transforms_active", bool)():
                return _opaque(torch).apply(values, len(weights) + 1, True, *tensors)[0]
            return values(*tensors)[0]

    def values(x: Array, y: Array, z: Array, coefficients: Array, *weights: Array) -> tuple[Array]:
        rest = iter(weights)
        networks = [[(next(rest), next(rest)) for _ in layers] for layers in sheet["body"]["networks"]]
        body = sheet["body"] | {"networks": networks, "coefficients": coefficients}
        return (_evaluate([sheet | {"body": body}], x, y, z),)

    return Sepinn()


def _opaque(torch: Module) -> Module:
    """An operation for `torch.func`, whose tensors hide the values by which the evaluator finds each point's patch.

    It applies a function to plain tensors, and each of its derivatives is such an operation again. The last `shared`
    tensors are the parameters. The function is `pointwise` if each result belongs to one point alone.
    """

    def pull(function: Function, tensors: list[Array], wanted: list[int], weights: list[Array]) -> tuple[Array, ...]:
        """The derivatives of the function's weighted results by the wanted tensors."""
        with torch.enable_grad():
            own = [
                t.clone() if t.requires_grad else t.detach().requires_grad_(k in wanted) for k, t in enumerate(tensors)
            ]
            total = sum((weight * result).sum() for weight, result in zip(weights, function(*own)))
            total = total + sum(0 * own[k].sum() for k in wanted)
            return tuple(torch.autograd.grad(total, [own[k] for k in wanted], create_graph=True))

    class Opaque(torch.autograd.Function):  # type: ignore[misc]
        @staticmethod
        def forward(function: Function, _shared: int, _pointwise: bool, *tensors: Array) -> tuple[Array, ...]:
            return tuple(result.detach() for result in function(*(t.detach() for t in tensors)))

        @staticmethod
        def setup_context(context: Module, inputs: tuple[Array, ...], _results: Array) -> None:
            context.arguments = inputs[:3]
            context.save_for_backward(*inputs[3:])

        @staticmethod
        def backward(context: Module, *weights: Array) -> tuple[Array, ...]:
            function, shared, pointwise = context.arguments
            tensors = context.saved_tensors
            wanted = [k for k, is_wanted in enumerate(context.needs_input_grad[3:]) if is_wanted]

            def derivative(*given: Array) -> tuple[Array, ...]:
                return pull(function, list(given[len(weights) :]), wanted, list(given[: len(weights)]))

            pointwise = pointwise and max(wanted) < len(tensors) - shared
            found = dict(zip(wanted, Opaque.apply(derivative, shared, pointwise, *weights, *tensors)))
            return (None, None, None, *(found.get(k) for k in range(len(tensors))))

        @staticmethod
        def vmap(
            info: Module, axes: list[Array], function: Function, shared: int, pointwise: bool, *tensors: Array
        ) -> Array:
            size, axes = info.batch_size, axes[3:]
            batches = [
                t.expand(size, *t.shape) if axis is None else t.movedim(axis, 0) for t, axis in zip(tensors, axes)
            ]
            if pointwise and all(axis is None for axis in axes[-shared:]):
                results = Opaque.apply(function, shared, True, *batches[:-shared], *tensors[-shared:])
            else:
                each = [Opaque.apply(function, shared, pointwise, *(t[k] for t in batches)) for k in range(size)]
                results = tuple(torch.stack(result) for result in zip(*each))
            return results, (0,) * len(results)

    return Opaque


def _library(array: Array) -> Module:
    """The module whose functions take this array."""
    return np if isinstance(array, np.ndarray) else sys.modules["torch"]


def _fixed(array: Array) -> Array:
    """The values as NumPy's, with no derivatives."""
    return np.asarray(array if isinstance(array, np.ndarray) else array.detach())


def _coordinates(x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
    if (z is None) != (MODEL["prism"] is None):
        raise ValueError("give z on a prism, and only there")
    return x, y, 0.0 if z is None else z


def _sheets(mode: int) -> list[Table]:
    if not 1 <= mode <= max(1, len(MODEL["eigenvalues"])):
        raise ValueError(f"there is no mode {mode}")
    return list(MODEL["sheets"][mode - 1 : mode] if MODEL["eigenvalues"] else MODEL["sheets"])


def _inside(x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
    """Which points are inside the domain, and the unit coordinates and the heights of those."""
    (cx, cy), scale, xp = MODEL["centre"], MODEL["scale"], _library(x)
    p, z = ((x - cx) / scale + 1j * ((y - cy) / scale)).ravel(), z.ravel()
    admitted = xp.asarray(_admit(_fixed(p)))
    inside = xp.isfinite(admitted) & (abs(_level(z)) <= 1 + 2e-9)
    # What is added is zero, but carries the derivatives.
    return inside, admitted[inside] + (p - xp.asarray(_fixed(p)))[inside], z[inside]


def _evaluate(sheets: list[Table], x: Array, y: Array, z: Array) -> Array:
    xp = _library(x)
    inside, p, z = _inside(x, y, z)
    if MODEL["mechanics"]:
        vectors = xp.stack([xp.full_like(x.ravel(), np.nan)] * 2, -1)
        vectors[inside] = _vectors(sheets, p)
        return vectors.reshape(*x.shape, 2)
    u, total = xp.full_like(x.ravel(), np.nan), 0.0
    for sheet in sheets:
        values = _body(sheet["body"], p, z)
        if "networks" in sheet["body"]:
            values = values + sum(_well(well, p) for well in MODEL["wells"])
        total = total + (sheet["scale"] * values + sheet["offset"]) * _axial(sheet["z_mode"], z)
    u[inside] = total
    return u.reshape(x.shape)


def _body(body: Table, p: Array, z: Array) -> Array:
    if "fans" in body:
        return _elements(body, p)
    return _patchwork(body, p, z) if "layout" in body else _enriched(body, p, z)


def _cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real


def _edges(outline: Table) -> list[Edge]:
    return [(complex(*corner["at"]), complex(*corner["next"]), corner["bulge"]) for corner in outline["corners"]]


def _frame(edge: Edge) -> tuple[complex, complex, float]:
    """The middle of an edge, its tangent there, and its curvature."""
    a, b, bulge = edge
    return (a + b - 1j * (b - a) * bulge) / 2, (b - a) / abs(b - a), 4 * bulge / ((1 + bulge**2) * abs(b - a))


def _side(edge: Edge, p: Array) -> Array:
    """Positive to the left of the whole line or circle. Nearby it is the distance times the chord's length."""
    (a, b, bulge), (middle, along, curvature) = edge, _frame(edge)
    local = (p - middle) / along
    return (local.imag - curvature * abs(local) ** 2 / 2) * abs(b - a) if bulge else _cross(a - p, b - p)


def _turn(edge: Edge, p: Array) -> Array:
    """The angle under which p sees an edge."""
    (a, b, bulge), xp = edge, _library(p)
    turn = xp.arctan2(_cross(a - p, b - p), ((a - p) * (b - p).conj()).real)
    between = (bulge * turn < 0) & (bulge * _side(edge, p) > 0)
    return xp.where(between, turn + 2 * np.pi * float(np.sign(bulge)), turn)


def _foot(edge: Edge, p: Array) -> tuple[Array, Array]:
    """The nearest point of an edge, and the tangent there."""
    (a, b, bulge), (middle, along, curvature) = edge, _frame(edge)
    if not bulge:
        return a + (b - a) * np.clip(((p - a) / (b - a)).real, 0, 1), along
    half = 2 * abs(np.arctan(bulge))
    turn = np.clip(np.angle(1 + 1j * curvature * (p - middle) / along), -half, half)
    return middle + along * np.exp(0.5j * turn) * 2 * np.sin(turn / 2) / curvature, along * np.exp(1j * turn)


def _depth(outline: Table, p: Array) -> Array:
    """The distance from the boundary, which is negative outside."""
    edges = _edges(outline)
    distance = np.min([np.abs(p - _foot(edge, p)[0]) for edge in edges], axis=0)
    return np.where(sum(_turn(edge, p) for edge in edges) > np.pi, distance, -distance)


def _admit(p: Array) -> Array:
    """Moves points of the boundary a hair inside, and makes those outside NaN."""
    near, edges = 10 * MODEL["resolution"], _edges(MODEL["whole"])
    least, moved = np.full(p.shape, np.inf), np.full(p.shape, complex(np.nan))
    for edge in edges:
        foot, tangent = _foot(edge, p)
        distance = np.abs(p - foot)
        moved = np.where((distance < least) & (distance < near), foot + 1e-14j * tangent, moved)
        least = np.minimum(least, distance)
    for a, _, _ in reversed(edges):
        moved = np.where(np.abs(p - a) < near, a, moved)
    for at in MODEL["junctions"]:
        p = np.where(np.abs(p - complex(*at)) < 1e-14, complex(*at), p)
    for well in MODEL["wells"]:
        p = np.where(np.abs(p - complex(*well["at"])) < MODEL["resolution"], np.nan, p)
    return np.where(_depth(MODEL["whole"], p) > 1e-14, p, moved)


def _level(z: Array) -> Array:
    """A height as a network's input, from -1 at the bottom to 1 at the top."""
    bottom, top = MODEL["prism"]["z"] if MODEL["prism"] else (-1, 1)
    return 2 * (z - bottom) / (top - bottom) - 1


def _axial(mode: int | None, z: Array) -> Array:
    prism = MODEL["prism"]
    if prism is None or mode is None:
        return 1.0
    bottom, top = prism["z"]
    phase = (prism["first_wavenumber"] + mode * np.pi / (top - bottom)) * (z - bottom)
    return _library(z).sin(phase) if prism["sine"] else _library(z).cos(phase)


def _part(value: Array, sine: bool) -> Array:
    return value.imag if sine else value.real


def _mode(log: Array, mode: Table) -> Array:
    """The divided difference of z^s over the mode's exponents s, by a Taylor series that does not cancel."""
    gaps = [other - mode["exponent"] for other in mode["confluent"]]
    terms = [_library(log).ones_like(log), *(0 * log for _ in gaps)]
    total = terms[-1]
    for n in range(1, 80 if any(gaps) else len(gaps) + 1):
        terms = [0 * log, *((terms[j + 1] * gap + terms[j]) * log / n for j, gap in enumerate(gaps))]
        total = total + terms[-1]
    return _library(log).exp(log * mode["exponent"]) * total


def _nearest(exponent: float, sine: bool, divided: bool) -> Table:
    """A power, perhaps divided by the nearest whole one."""
    return {"exponent": exponent, "sine": sine, "confluent": [round(exponent)] * divided}


def _inward(corner: Table) -> complex:
    return complex(complex(*corner["direction"]) * np.exp(0.5j * corner["angle"]))


def _outer_angles(outline: Table, p: Array) -> dict[int, Array]:
    """arg(p - vertex) for each vertex of the outer outline, continuous throughout the domain."""
    xp, edges, (first, leftmost, bulge) = _library(p), _edges(outline), outline["leftmost"]
    for corner in outline["corners"]:
        p = xp.where(p == complex(*corner["at"]), p + 1e-13 * _inward(corner), p)
    angles, angle = {}, xp.angle(p - complex(*leftmost))
    if complex(*leftmost) != edges[first][0]:
        angle = angle - _turn((edges[first][0], complex(*leftmost), bulge), p)
    for i in [*range(first, outline["outer"]), *range(first)]:
        angles[i], angle = angle, angle + _turn(edges[i], p)
    return angles


def _logarithm(corner: Table, family: Table, p: Array, angles: dict[int, Array]) -> tuple[Array, Array]:
    """The offset from a corner, and a logarithm of that whose branch cut stays outside the domain."""
    xp, at = _library(p), complex(*corner["at"])
    offset = xp.where(p == at, p - at + 1e-100 * _inward(corner), p - at)
    if family["anchor"] is None:
        return offset, xp.log(abs(offset)) + 1j * (angles[family["corner"]] + family["offset"])
    anchor = complex(*family["anchor"])
    if family["slit"]:
        beyond = 2 * offset / (at - anchor)
        rise = beyond * (1 + xp.sqrt(1 + 2 / beyond))
        return offset, 2 * xp.log(rise / (1 + rise)) + 1j * family["offset"]
    return offset, xp.log(offset / (p - anchor)) + complex(np.log(abs(at - anchor)), family["offset"])


def _series(outline: Table, series: Table, p: Array) -> Iterator[Array]:
    xp, angles, charts = _library(p), _outer_angles(outline, p), [p]
    for family in series["families"]:
        corner, step = outline["corners"][family["corner"]], 0 * p
        offset, log = _logarithm(corner, family, p, angles)
        if family["anchor"] is not None and not family["slit"]:
            to_vertex = complex(*corner["at"]) - complex(*family["anchor"])
            step = complex(*corner["direction"]) / to_vertex * xp.exp(log)
        charts.append(xp.exp(log * np.pi / corner["angle"]))
        for power in family["powers"]:
            exponent = power["exponent"]
            mode = power.get("mode") or _nearest(exponent, corner["sine"], power["divided"])
            total = term = _mode(log, mode)
            for m in range(1, power["corrections"] + 1):
                term = term * step * ((exponent + m - 1) / m)
                total = total + term
            for m in range(power["companions"] + 1):
                yield _part(total, mode["sine"]) * (offset.real**2 + offset.imag**2) ** m
    for pole in series["poles"]:
        offset = charts[pole["chart"]] - complex(*pole["at"])
        if pole["logarithm"]:
            yield xp.log(abs(offset))
        for k in range(1, pole["orders"] + 1):
            value = (pole["size"] / offset) ** k
            yield from (value.real, value.imag)


def _mapped(matrix: list[float], v: Array) -> Array:
    """A symmetric matrix, given as xx, xy and yy, times a vector."""
    xx, xy, yy = matrix
    return xx * v.real + xy * v.imag + 1j * (xy * v.real + yy * v.imag)


def _legendre(degree: float, psi: Array) -> Array:
    """P(cos psi) of any degree, by Taylor series in t = sin^2(psi/2). Each covers half of the way left to t = 1."""
    xp, terms = _library(psi), 70
    t = xp.clip(xp.sin(psi / 2) ** 2, 0, 1 - 1e-14)
    piece = np.floor(-np.log2(1 - _fixed(t))).astype(int)
    table = [np.cumprod([1.0, *((n - 1 - degree) * (n + degree) / (2 * n * n) for n in range(1, terms))])]
    for k in range(1, piece.max(initial=0) + 1):
        start, step = 1 - 0.5**k, 0.5 ** (k + 1)
        series = [table[-1].sum(), table[-1] @ np.arange(terms) / 2]
        for n in range(terms - 2):
            of_last = (n + 1) ** 2 * (1 - 2 * start) * series[-1] * step
            of_before = (degree - n) * (degree + n + 1) * series[-2] * step**2
            series.append(-(of_last + of_before) / (start * (1 - start) * (n + 1) * (n + 2)))
        table.append(np.array(series))
    share, value = (t - xp.asarray(1 - 0.5**piece)) * xp.asarray(2.0 ** (piece + 1)), 0 * t
    for coefficients in np.array(table).T[::-1]:
        value = value * share + xp.asarray(coefficients[piece])
    return value


def _frozen_logarithm(outline: Table, family: Table, p: Array, angles: dict[int, Array]) -> Array:
    """log r + i theta about a family's centre, in the coordinates of the equation frozen there."""
    xp, centre, matrix, cut = _library(p), complex(*family["centre"]), family["map"], family["cut"]
    inward = 1 if family["corner"] is None else _inward(outline["corners"][family["corner"]])
    offset = xp.where(p == centre, p - centre + 1e-60 * inward, p - centre)
    zeta, shift = _mapped(matrix, offset), 1j * family["offset"]
    if cut == "anywhere":
        return xp.log(zeta)
    if cut == "outside":
        return xp.log(abs(zeta)) + 1j * (angles[family["corner"]] + xp.angle(zeta * offset.conj())) + shift
    if "anchor" in cut:
        anchor = complex(*cut["anchor"])
        return xp.log(zeta * abs(_mapped(matrix, centre - anchor)) / _mapped(matrix, p - anchor)) + shift
    beyond = 2 * zeta / _mapped(matrix, centre - complex(*cut["slit"]))
    rise = beyond * (1 + xp.sqrt(1 + 2 / beyond))
    return 2 * xp.log(rise / (1 + rise)) + shift


def _frozen(outline: Table, series: Table, p: Array) -> Iterator[Array]:
    """Powers of r times a wave or a Legendre function of theta, and perhaps times a logarithm."""
    xp, angles = _library(p), _outer_angles(outline, p)
    for family in series["families"]:
        log = _frozen_logarithm(outline, family, p, angles)
        psi = xp.clip(family["axis_angle"] + log.imag, 0, np.pi)
        for power, frequency, angular, logarithm in family["functions"]:
            if angular in ("cosine", "sine"):
                wave = xp.exp(1j * frequency * log.imag)
                profile = _part(wave * log if logarithm == "complex" else wave, angular == "sine")
            else:
                profile = _legendre(frequency, psi if angular.endswith("below") else np.pi - psi)
                if angular.startswith("raised"):
                    profile = profile ** round(power / frequency)
            yield xp.exp(power * log.real) * profile * (log.real if logarithm == "real" else 1)


def _cutoff(outline: Table, term: Table, p: Array) -> Array:
    xp, corner = _library(p), outline["corners"][term["corner"]]
    offset = p - complex(*corner["at"])
    r, theta = abs(offset), xp.angle(offset * complex(*corner["direction"]).conjugate())
    theta = xp.where(theta < 0.5 * corner["angle"] - np.pi, theta + 2 * np.pi, theta)
    q = xp.clip(2 * r / term["radius"] - 1, 0, 1)
    radial = (1 - q**3 * (10 - 15 * q + 6 * q**2)) * xp.exp(-term["decay"] * r) * r ** term["exponent"]
    value = radial * _part(xp.exp(1j * term["exponent"] * theta), corner["sine"])
    first, last = (xp.arcsin(xp.clip(curvature * r / 2, -1, 1)) for curvature in corner["curvatures"])
    return xp.where((theta >= first) & (theta <= corner["angle"] + last), value, 0.0)


def _well(well: Table, p: Array) -> Array:
    """A multiple of log r or, with screening, of -K0 by the trapezoidal rule."""
    xp, r = _library(p), abs(_mapped(well["map"], p - complex(*well["at"])))
    if not well["decay"]:
        return well["logarithm"] * xp.log(r)
    faded = sum(xp.exp(-well["decay"] * r * float(np.cosh(k / 8))) for k in range(1, 400))
    return -well["logarithm"] * (xp.exp(-well["decay"] * r) / 2 + faded) / 8


def _polynomials(polynomials: Table, p: Array) -> list[Array]:
    """Products of Chebyshev's polynomials in x and in y."""
    degree, factors = polynomials["degree"], []
    for t in (p.real / polynomials["reach"][0], p.imag / polynomials["reach"][1]):
        chebyshev = [t**0, t]
        while len(chebyshev) <= degree:
            chebyshev.append(2 * t * chebyshev[-1] - chebyshev[-2])
        factors.append(chebyshev)
    return [factors[0][i] * factors[1][j] for i in range(degree + 1) for j in range(degree + 1 - i)]


def _terms(outline: Table, terms: Table, p: Array) -> list[Array]:
    if "series" in terms:
        return list(_series(outline, terms["series"], p))
    if "frozen" in terms:
        return list(_frozen(outline, terms["frozen"], p))
    if "cutoff" in terms:
        return [_cutoff(outline, term, p) for term in terms["cutoff"]]
    return _polynomials(terms["polynomials"], p)


def _activate(name: str, z: Array) -> Array:
    xp = _library(z)
    if name in ("tanh", "sin"):
        return getattr(xp, name)(z)
    gate = (2 / np.pi) ** 0.5 * (z + 0.044715 * z**3) if name == "gelu" else z / 2
    return z * (1 + xp.tanh(gate)) / 2


def _network(layers: list[Any], activation: str, inputs: list[Array]) -> Array:
    xp = _library(inputs[0])
    signal = xp.stack(inputs, -1)
    for depth, (matrix, biases) in enumerate(layers):
        signal = _activate(activation, signal) if depth else signal
        signal = signal @ (np.array(matrix) if xp is np else matrix).T + biases
    return signal[:, 0]


def _inputs(lenses: list[list[float]], x: Array, y: Array, z: Array) -> list[Array]:
    """The coordinates, and three more inputs for each peak of the data that the network magnifies."""
    inputs = [x, y, _level(z)] if MODEL["prism"] else [x, y]
    for peak_x, peak_y, width in lenses:
        dx, dy = (x - peak_x) / width, (y - peak_y) / width
        square = 1 + dx**2 + dy**2
        inputs += [_library(x).log(square) / 3 - 1, dx / square, dy / square]
    return inputs


def _parts(p: Array) -> Array:
    """The part of the domain that each point is in."""
    return _library(p).asarray(np.argmax([_depth(outline, _fixed(p)) for outline in MODEL["parts"]], axis=0))


def _main_network(body: Table, x: Array, y: Array, z: Array, part: Array) -> Array:
    """Its last inputs are the binary digits of each point's part. In a solid or a flow, z numbers the component."""
    if not body["networks"]:
        return 0 * z
    digits = [(part >> digit & 1) + 0 * z - 0.5 for digit in range((len(MODEL["parts"]) - 1).bit_length())]
    inputs = _inputs(body["ansatz"]["lenses"], x, y, z) + digits
    if MODEL["mechanics"]:
        inputs += [1.5 * _library(z).cos(2 * np.pi * z / 3 - turn) for turn in (0, np.pi / 2)]
    return _network(body["networks"][0], body["activation"], inputs)


def _enriched(body: Table, p: Array, z: Array) -> Array:
    """Any network, plus functions times their coefficients, plus any times a network of r and z."""
    ansatz, coefficients, networks = body["ansatz"], iter(body["coefficients"]), body["networks"]
    xp, outlines = _library(p), MODEL["parts"]
    part = _parts(p)
    u = _main_network(body, p.real, p.imag, z, part)
    for band in ansatz["bands"]:
        here = part == band["part"]
        terms, total = _terms(outlines[band["part"]], band["terms"], p[here]), xp.zeros_like(z)
        for mode in range(band["modes"]["start"], band["modes"]["end"]):
            total[here] += sum(next(coefficients) * term for term in terms) * _axial(mode, z[here])
        u = u + total
    carriers = _terms(outlines[0], ansatz["carriers"], p)
    for flux, layers in zip(ansatz["fluxes"], networks[1:]):
        inputs = [2 * abs(p - _edges(outlines[0])[flux["corner"]][0]) / flux["reach"] - 1, _level(z)]
        u = u + _network(layers, body["activation"], inputs) * carriers[flux["carrier"]]
    return body["factor"] * u


def _harmonics(harmonics: Table, zeta: Array, beside: Array) -> list[Array]:
    xp, wedge = _library(zeta), harmonics["wedge"]
    functions, power = [xp.ones_like(zeta.real)], xp.ones_like(zeta)
    for _ in range(harmonics["degree"]):
        power = power * zeta
        functions += [power.real, power.imag]
    if wedge:
        is_vertex = abs(zeta) < 1e-100
        zeta = xp.where(is_vertex, zeta + complex(1e-100 * np.exp(0.5j * wedge["angle"])), zeta)
        near = 0.5 * wedge["angle"] if wedge["angle"] < 1.5 * np.pi else np.angle(beside) % (2 * np.pi)
        turns = np.round((near - np.angle(_fixed(zeta))) / (2 * np.pi))
        log = xp.log(zeta) + 2j * np.pi * xp.asarray(turns)
        modes = [_nearest(s, wedge["sine"], abs(s - round(s)) < 0.05) for s in wedge["exponents"]]
        modes += [_nearest(0.0, sine=True, divided=True)] * wedge["jumps"] + wedge.get("more", [])
        functions += [_part(_mode(log, mode), mode["sine"]) * ~(is_vertex & (mode["exponent"] > 0)) for mode in modes]
    return functions


def _shares(vertices: Array, bulges: list[float], p: Array) -> Array:
    """The barycentric coordinates in a triangle, which may be curved. They are -inf well away from it."""
    a, b, c = vertices
    opposite = [(b, c, bulges[1]), (c, a, bulges[2]), (a, b, bulges[0])]
    shares = np.array([_side(edge, p) for edge in opposite]) / _cross(b - a, c - a)
    # Beyond its circle, an arc's inner side begins again.
    margin = max(abs(bulge * (end - start)) for start, end, bulge in opposite) / 2 + 1e-12
    xs, ys = vertices.real, vertices.imag
    away = np.maximum(abs(p.real - p.real.clip(min(xs), max(xs))), abs(p.imag - p.imag.clip(min(ys), max(ys))))
    return np.where(away <= margin, shares, -np.inf)


def _locate(layout: Table, p: Array) -> tuple[Array, Array]:
    """The patch of each point, and a point well inside the same triangle."""
    centres = np.array(layout["centres"]) @ [1, 1j]
    depth, patches, beside = np.full(p.shape, -np.inf), np.zeros(p.shape, dtype=int), p.copy()
    for triangle, bulges in zip(np.array(layout["triangles"]), layout["bulges"]):
        a, b, c = centres[triangle]
        shares = _shares(centres[triangle], bulges, p)
        incentre = np.average([a, b, c], weights=[abs(c - b), abs(a - c), abs(b - a)])
        deeper = (shares.min(axis=0) >= depth) & np.isfinite(shares[0])
        depth[deeper], beside[deeper] = shares.min(axis=0)[deeper], incentre
        patches[deeper] = triangle[2 - shares[::-1, deeper].argmax(axis=0)]
    return patches, beside


def _patchwork(body: Table, p: Array, z: Array) -> Array:
    """A short series round each node of a mesh. Training adds its network, times a gain for each patch."""
    xp, layout, coefficients = _library(p), body["layout"], body["coefficients"]
    patches, beside = _locate(layout, _fixed(p))
    u = xp.zeros_like(z)
    for k in np.unique(patches):
        here, (harmonics, ranges) = patches == k, body["pieces"][k]
        centre, unit = complex(*layout["centres"][k]), complex(*layout["units"][k])
        zeta = (p[xp.asarray(here)] - centre) / unit
        functions = _harmonics(harmonics, zeta, (beside[here] - centre) / unit)
        square = zeta.real**2 + zeta.imag**2
        for i, start, end in ranges:
            radial = 0.0
            for j in reversed(range(start, end)):
                radial = radial * square + coefficients[j]
            u[xp.asarray(here)] += radial * functions[i]
        for well in body["wells"][k] if "wells" in body else []:
            u[xp.asarray(here)] += _well(MODEL["wells"][well], p[xp.asarray(here)])
    if "networks" not in body:
        return u
    gains, parts = (xp.asarray(np.array(body[key])[patches]) for key in ("gains", "parts"))
    return body["factor"] * (u + gains * _main_network(body, p.real, p.imag, z, parts))


def _along_arc(chord: complex, bulge: float, share: Array) -> tuple[Array, Array]:
    """The point at a share of an arc that starts at zero, and its derivative by that share."""
    if not bulge:
        return chord * share, chord
    half_turn = 2 * np.arctan(bulge)
    unit = chord / np.sin(half_turn)
    point = unit * np.sin(share * half_turn) * np.exp(1j * (share - 1) * half_turn)
    return point, unit * half_turn * np.exp(1j * (2 * share - 1) * half_turn)


def _fan_map(fan: Table, r: Array, t: Array) -> tuple[Array, Array, Array]:
    """The offset from a fan's apex, and its derivatives. r runs to the far side, and t runs along that."""
    apex, a, b = (complex(*point) for point in fan["points"])
    first, far, last = fan["bulges"]
    across, across_by_t = _along_arc(b - a, far, t)
    by_r = a - apex + across
    offset, by_t = by_r * r, across_by_t * r
    for chord, bulge, share, sign in ((a - apex, first, 1 - t, -1), (b - apex, -last, t, 1)):
        on_arc, velocity = _along_arc(chord, bulge, r)
        offset = offset + (on_arc - chord * r) * share
        by_r = by_r + (velocity - chord) * share
        by_t = by_t + (on_arc - chord * r) * sign
    return offset, by_r, by_t


def _fan_coordinates(fan: Table, p: Array) -> tuple[Array, Array]:
    """r and t of points in a fan. If it is curved, Newton's method finds them."""
    apex, a, b = (complex(*point) for point in fan["points"])
    whole = _cross(a - apex, b - apex)
    r = _cross(p - apex, b - a) / whole
    is_apex, t = r <= 0, _cross(a - apex, p - apex) / whole / r
    for _ in range(12 if any(fan["bulges"]) else 0):
        r, t = r.clip(1e-100, 1.2), t.clip(-0.2, 1.2)
        offset, by_r, by_t = _fan_map(fan, r, t)
        miss, area = p - apex - offset, _cross(by_r, by_t)
        r, t = r + _cross(miss, by_t) / area, t + _cross(by_r, miss) / area
    return np.where(is_apex, 0, r.clip(0, 1)), np.where(is_apex, 0.5, t.clip(0, 1))


def _interval(ends: list[float], x: Array) -> tuple[Array, Array]:
    """Which two neighbouring ends each x lies between, and its share of the way from one to the other."""
    index = np.searchsorted(ends[1:-1], x)
    return index, (x - np.array(ends)[index]) / np.diff(ends)[index]


def _shapes(degree: int, x: Array) -> Array:
    """The shape functions on [0, 1], in rows: two hats, and integrated Legendre polynomials."""
    shapes, t = [1 - x, x], 2 * x - 1
    before, legendre, slope = 1, t, 1
    for n in range(1, degree):
        shapes.append(-2 * np.sqrt(2 * n + 1) * x * (1 - x) * slope / (n * (n + 1)))
        slope = (n + 1) * legendre + t * slope
        before, legendre = legendre, ((2 * n + 1) * t * legendre - n * before) / (n + 1)
    return np.array(shapes)


def _slopes(degree: int, x: Array) -> Array:
    """The derivatives of the shape functions, in rows."""
    legendre = np.polynomial.legendre.legvander(2 * x - 1, degree - 1) * np.sqrt(2 * np.arange(degree) + 1)
    return np.vstack([-np.ones_like(x), legendre.T])


def _in_fans(body: Table, p: Array) -> Iterator[tuple[Array, Table, Array]]:
    """For each fan, which points are in it, and where: their element, its ring and slice, and their xi and eta."""
    depth, owners = np.full(p.shape, -np.inf), np.zeros(p.shape, dtype=int)
    for k, fan in enumerate(body["fans"]):
        own = _shares(np.array(fan["points"]) @ [1, 1j], fan["bulges"], p).min(axis=0)
        owners[own > depth] = k
        depth = np.maximum(depth, own)
    firsts = np.cumsum([0] + [(len(fan["rings"]) - 1) * (len(fan["slices"]) - 1) for fan in body["fans"]])
    for k in np.unique(owners):
        fan, here = body["fans"][k], owners == k
        r, t = _fan_coordinates(fan, p[here])
        ring, xi = _interval(fan["rings"], r)
        piece, eta = _interval(fan["slices"], t)
        xi = np.where(ring == 0, xi ** (1 / fan["power"]), xi)
        yield here, fan, (firsts[k] + ring * (len(fan["slices"]) - 1) + piece, ring, piece, xi, eta)


def _by_element(body: Table) -> Array:
    return np.reshape(body["coefficients"], (-1, body["degree"] + 1, body["degree"] + 1))


def _combined(coefficients: Array, of_xi: Array, of_eta: Array) -> Array:
    return np.einsum("nij,in,jn->n", coefficients, of_xi, of_eta)


def _elements(body: Table, p: Array) -> Array:
    """Finite elements. Each triangle is a fan about its first vertex, and is cut into rings and slices."""
    degree, coefficients, u = body["degree"], _by_element(body), np.zeros(p.shape)
    for here, _, (element, _, _, xi, eta) in _in_fans(body, p):
        u[here] = _combined(coefficients[element], _shapes(degree, xi), _shapes(degree, eta))
    return u


# The rest is for a solid or a flow. A motion has three rows of complex numbers: w = ux + i uy, its derivative by
# conj(z), and the pressure q in units of the shear modulus or the viscosity.


def _vectors(sheets: list[Table], p: Array) -> Array:
    shift_x, shift_y, turn, _ = MODEL["mechanics"]["drift"]
    w = MODEL["mechanics"]["unit_of_u"] * (_motion(sheets, p)[0] + complex(shift_x, shift_y) + 1j * turn * p)
    return _library(p).stack([w.real, w.imag], -1)


def _stresses(p: Array) -> Array:
    mechanics = MODEL["mechanics"]
    _, distortion, q = _motion(MODEL["sheets"], p)
    shear = np.array(mechanics["materials"])[_parts(p), 0]
    mean, deviator = -shear * q.real - mechanics["drift"][3], 2 * shear * distortion
    found = np.stack([mean + deviator.real, mean - deviator.real, deviator.imag], -1)
    for at in mechanics["singular"]:
        found[abs(p - complex(*at)) <= MODEL["resolution"]] = np.nan
    return mechanics["unit_of_stress"] * found


def _motion(sheets: list[Table], p: Array) -> Array:
    body = sheets[0]["body"]
    if "fans" in body:
        return _motion_of_elements([sheet["body"] for sheet in sheets], p)
    xp, part, coefficients = _library(p), _parts(p), iter(body["coefficients"])
    motion = _motion_of_network(body, p, part)
    for band in body["ansatz"]["bands"]:
        here, total = part == band["part"], xp.zeros_like(motion)
        for term in _williams(MODEL["parts"][band["part"]], band["terms"]["williams"], p[here]):
            total[:, here] += next(coefficients) * term
        motion = motion + total
    if "potentials" in body:
        motion = motion + _motion_of_patches(body, p)
    return body["factor"] * motion


def _radius(fan: Table, ring: Array, xi: Array) -> tuple[Array, Array]:
    """r at the coordinate xi of a ring, and its derivative by xi."""
    start, depth, power = np.array(fan["rings"])[ring], np.diff(fan["rings"])[ring], np.where(ring, 1, fan["power"])
    return start + depth * xi**power, depth * power * xi ** (power - 1)


def _gradient(coefficients: Array, fan: Table, ring: Array, piece: Array, xi: Array, eta: Array) -> Array:
    degree, width = coefficients.shape[1] - 1, np.diff(fan["slices"])[piece]
    r, rate = _radius(fan, ring, xi)
    _, by_r, by_t = _fan_map(fan, r, np.array(fan["slices"])[piece] + width * eta)
    along_r = _combined(coefficients, _slopes(degree, xi), _shapes(degree, eta)) / rate
    along_t = _combined(coefficients, _shapes(degree, xi), _slopes(degree, eta)) / width
    return 1j * (along_t * by_r - along_r * by_t) / _cross(by_r, by_t)


def _motion_of_elements(bodies: list[Table], p: Array) -> Array:
    """The bodies are ux, uy and, in the mixed form, q. All lie on the same fans."""
    degree, fields = bodies[0]["degree"], [_by_element(body) for body in bodies]
    values, gradients, q = np.zeros((2, len(p))), np.zeros((2, len(p)), dtype=complex), np.zeros(len(p))
    for here, fan, (element, ring, piece, xi, eta) in _in_fans(bodies[0], p):
        # Rounding spoils a bounded gradient near the apex, so it is continued there along a straight line in r.
        least = np.where(ring > 0, 0, 0 if fan["singular"] else 0.15 if fan["power"] > 1 else 1e-5)
        sound = np.maximum(xi, least)
        share = ((xi / least) ** fan["power"] - 1) / (2 ** fan["power"] - 1)
        for k, field in enumerate(fields[:2]):
            near, far = (_gradient(field[element], fan, ring, piece, at, eta) for at in (sound, 2 * least))
            values[k, here] = _combined(field[element], _shapes(degree, xi), _shapes(degree, eta))
            gradients[k, here] = np.where(xi < least, near + (far - near) * share, near)
        for field in fields[2:]:
            near, far = (
                _combined(field[element], _slopes(degree, at), _slopes(degree, eta)) / _radius(fan, ring, at)[1]
                for at in (sound, 2 * least)
            )
            q[here] = np.where(xi < least, near + (far - near) * share, near)
    if len(fields) == 2:
        q = -(gradients[0].real + gradients[1].imag) / np.array(MODEL["mechanics"]["materials"])[_parts(p), 1]
    return np.array([values[0] + 1j * values[1], (gradients[0] + 1j * gradients[1]) / 2, q])


def _motion_of_network(body: Table, p: Array, part: Array) -> Array:
    """PyTorch is asked only for w. NumPy finds the derivative too, by a tiny imaginary step in x and in y."""
    xp, x, y, step = _library(p), p.real, p.imag, 1e-30
    ux, uy, q = (_main_network(body, x, y, xp.full_like(x, k), part) for k in range(3))
    distortion = 0 * p
    for k, unit in enumerate((1, 1j) if xp is np else ()):
        by_x = _main_network(body, x + 1j * step, y, np.full_like(x, k), part).imag
        by_y = _main_network(body, x, y + 1j * step, np.full_like(x, k), part).imag
        distortion = distortion + unit * (by_x + 1j * by_y) / (2 * step)
    return xp.stack([ux + 1j * uy, distortion, q + 0j])


def _kolosov(z: Array, phi: list[Array], psi: list[Array], kappa: float) -> Array:
    """The motion of two complex potentials. The first comes with two derivatives, and the second with one."""
    w = (kappa * phi[0] - z * phi[1].conj() - psi[0].conj()) / 2
    distortion = -(z * phi[2].conj() + psi[1].conj()) / 2
    return _library(z).stack([w, distortion, -2 * phi[1].real + 0j])


def _multiples(z: Array, function: list[Array], phi: Array, psi: Array, kappa: float) -> Array:
    """The motion whose two potentials are these multiples of one function."""
    return _kolosov(z, [phi * part for part in function], [psi * part for part in function], kappa)


def _mapped_power(z: Array, logarithm: list[Array], row: list[float], kappa: float) -> Array:
    """The motion of a power. Its second potential keeps w bounded where the logarithm is mapped round a slit."""
    exponent, phi, psi = (complex(*row[k : k + 2]) for k in (0, 2, 4))
    value, first, second = _power(logarithm, exponent)
    whole = psi + exponent * phi
    bounded = [whole * value - phi * z * first, whole * first - phi * (first + z * second)]
    return _kolosov(z, [phi * value, phi * first, phi * second], bounded, kappa)


def _in_frame(motion: Array, unit: complex) -> Array:
    """The motion in coordinates in which its own unit step along x is this vector."""
    size, direction = abs(unit), unit / abs(unit)
    return _library(motion).stack([motion[0] * direction, motion[1] * direction**2 / size, motion[2] / size])


def _monomials(z: Array, count: int) -> Iterator[list[Array]]:
    """1, z, z^2 and so on, each with two derivatives."""
    value, first, second = 0 * z + 1, 0 * z, 0 * z
    for _ in range(count):
        yield [value, first, second]
        value, first, second = value * z, first * z + value, second * z + 2 * first


def _power(logarithm: list[Array], exponent: complex, has_log: bool = False) -> list[Array]:
    """A power of z, perhaps times log z. Like the logarithm that it is made from, it has two derivatives."""
    log, slope, bend = logarithm
    power = _library(log).exp(exponent * log)
    by_log = [log, exponent * log + 1, exponent * (exponent * log + 2)] if has_log else [1, exponent, exponent**2]
    return [power * by_log[0], power * by_log[1] * slope, power * (by_log[2] * slope * slope + by_log[1] * bend)]


def _corner_logarithm(corner: Table, family: Table, p: Array, angles: dict[int, Array]) -> tuple[Array, list[Array]]:
    """The coordinate z of a corner, and a logarithm with two derivatives, which is log z near the vertex."""
    if family["slit"]:
        # The map of a slit has no derivative at its far tip.
        p = _library(p).where(p == complex(*family["anchor"]), p + 1e-14 * complex(*corner["direction"]), p)
    offset, log = _logarithm(corner, family, p, angles)
    slope, bend, turn = 1 / offset, -1 / (offset * offset), complex(*corner["direction"])
    if family["slit"]:
        half = (complex(*corner["at"]) - complex(*family["anchor"])) / 2
        beyond = offset / half
        root = beyond * _library(p).sqrt(1 + 2 / beyond)
        log, slope = log + float(np.log(abs(half) / 2)), 2 / ((beyond + root) * root * half)
        bend = -slope * (1 + 1 / (beyond + root) + (beyond + 1) / root) / (root * half)
    elif family["anchor"] is not None:
        inverse = 1 / (p - complex(*family["anchor"]))
        slope, bend = slope - inverse, bend + inverse * inverse
    return offset / turn, [log, slope * turn, bend * turn**2]


def _williams(outline: Table, series: Table, p: Array) -> Iterator[Array]:
    """The motion of each of Williams' functions, and then of each whose potentials are polynomials."""
    angles, kappa = _outer_angles(outline, p), series["kappa"]
    for family, terms in series["families"]:
        corner = outline["corners"][family["corner"]]
        z, logarithm = _corner_logarithm(corner, family, p, angles)
        for term in terms:
            motion = sum(_mapped_power(z, logarithm, row, kappa) for row in term["powers"])
            yield _in_frame(motion, complex(*corner["direction"]))
    for order, monomial in enumerate(_monomials(p, 0 if series["degree"] is None else series["degree"] + 1)):
        # A constant in the first potential would repeat one in the second.
        for phi, psi in [(1, 0), (1j, 0), (0, 1), (0, 1j)][0 if order else 2 :]:
            yield _multiples(p, monomial, phi, psi, kappa)


def _patch_logarithm(zeta: Array, beside: Array, angle: float) -> list[Array]:
    """log zeta in a corner's patch. The point beside each tells the two faces of a crack apart."""
    xp = _library(zeta)
    zeta = xp.where(abs(zeta) < 1e-60, zeta + complex(1e-60 * np.exp(0.5j * angle)), zeta)
    near = angle / 2 + np.angle(beside * np.exp(-0.5j * angle))
    turns = np.round((near - np.angle(_fixed(zeta))) / (2 * np.pi))
    return [xp.log(zeta) + 2j * np.pi * xp.asarray(turns), 1 / zeta, -1 / (zeta * zeta)]


def _motion_of_patches(body: Table, p: Array) -> Array:
    """A pair of potentials round each node of a mesh. Each function of them has four coefficients."""
    xp, layout = _library(p), body["potentials"]["layout"]
    patches, beside = _locate(layout, _fixed(p))
    motion = xp.stack([0 * p] * 3)
    for k in np.unique(patches):
        here, piece = patches == k, body["potentials"]["pieces"][k]
        centre, unit = complex(*layout["centres"][k]), complex(*layout["units"][k])
        zeta = (p[xp.asarray(here)] - centre) / unit
        logarithm = _patch_logarithm(zeta, (beside[here] - centre) / unit, piece["angle"])
        powers = [_power(logarithm, complex(*exponent), has_log) for exponent, has_log in piece["powers"]]
        total = 0
        for j, function in enumerate([*_monomials(zeta, piece["monomials"]), *powers]):
            a, b, c, d = body["coefficients"][piece["first"] + 4 * j : piece["first"] + 4 * j + 4]
            total = total + _multiples(zeta, function, a + 1j * b, c + 1j * d, piece["kappa"])
        motion[:, xp.asarray(here)] = _in_frame(total, unit)
    return motion


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = np.genfromtxt(sys.argv[1], delimiter=",", names=True, case_sensitive="lower", encoding="utf-8-sig", ndmin=1)
    for row in evaluate(table["x"], table["y"], table["z"] if MODEL["prism"] else None):
        print(*np.ravel(row).tolist(), sep=",")
