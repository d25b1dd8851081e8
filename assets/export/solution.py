"""A solution exported from SEPINN Studio. It needs only NumPy.

    from solution import evaluate
    u = evaluate(x, y)             # on a prism: evaluate(x, y, z); of an eigenproblem: evaluate(x, y, mode=2)

A trained run is also a PyTorch module, which can be differentiated by its inputs and its parameters:

    from solution import torch_module
    model = torch_module()         # of an eigenproblem: torch_module(mode=2)
    u = model(x, y)                # tensors; on a prism: model(x, y, z)

As a program, it prints u at the points of a comma-separated table with a header row:

    python solution.py points.csv

Inside, points are complex numbers in unit coordinates: (x + iy - centre) / scale.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# NumPy's or PyTorch's. One evaluator serves both.
Array = Any
Table = dict[str, Any]
# Of PyTorch or NumPy. PyTorch need not be installed, so its types cannot be named.
Module = Any

MODEL: Table = json.loads("{}")
CORNERS: list[Table] = MODEL["corners"]
EDGES = [(complex(*corner["at"]), complex(*corner["next"])) for corner in CORNERS]


def evaluate(x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None, mode: int = 1) -> Array:
    """u at the points, which broadcast together. It is NaN outside the domain; the boundary is inside."""
    coordinates = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in _coordinates(x, y, z)))
    with np.errstate(all="ignore"):
        return _evaluate(_sheets(mode), *coordinates)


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
            networks = [[(linear.weight, linear.bias) for linear in layers] for layers in self.networks]
            body = sheet["body"] | {"networks": networks, "coefficients": self.coefficients}
            given = (torch.as_tensor(v, dtype=torch.float64) for v in _coordinates(x, y, z))
            return _evaluate([sheet | {"body": body}], *torch.broadcast_tensors(*given))

    return Sepinn()


def _library(array: Array) -> Module:
    """The module whose functions take this array."""
    return np if isinstance(array, np.ndarray) else sys.modules["torch"]


def _coordinates(x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
    if (z is None) != (MODEL["prism"] is None):
        raise ValueError("give z on a prism, and only there")
    return x, y, 0.0 if z is None else z


def _sheets(mode: int) -> list[Table]:
    if not 1 <= mode <= max(1, len(MODEL["eigenvalues"])):
        raise ValueError(f"there is no mode {mode}")
    return list(MODEL["sheets"][mode - 1 : mode] if MODEL["eigenvalues"] else MODEL["sheets"])


def _evaluate(sheets: list[Table], x: Array, y: Array, z: Array) -> Array:
    (cx, cy), scale, xp = MODEL["centre"], MODEL["scale"], _library(x)
    p, z = ((x - cx) / scale + 1j * ((y - cy) / scale)).ravel(), z.ravel()
    fixed = p if xp is np else p.detach()
    admitted = xp.asarray(_admit(np.asarray(fixed)))
    inside = xp.isfinite(admitted) & (abs(_level(z)) <= 1 + 2e-9)
    # What is added is zero, but carries the derivatives.
    p, z = admitted[inside] + (p - fixed)[inside], z[inside]
    u, total = xp.full_like(x.ravel(), np.nan), 0.0
    for sheet in sheets:
        values = _enriched(sheet["body"], p, z) if "networks" in sheet["body"] else _patchwork(sheet["body"], p)
        total = total + (sheet["scale"] * values + sheet["offset"]) * _axial(sheet["z_mode"], z)
    u[inside] = total
    return u.reshape(x.shape)


def _cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real


def _turn(a: complex, b: complex, p: Array) -> Array:
    """The angle under which p sees the edge from a to b."""
    return _library(p).arctan2(_cross(a - p, b - p), ((a - p) * (b - p).conj()).real)


def _admit(p: Array) -> Array:
    """Moves points of the boundary a hair inside, and makes those outside NaN."""
    near, turns = 10 * MODEL["resolution"], np.zeros(p.shape)
    least, moved = np.full(p.shape, np.inf), np.full(p.shape, complex(np.nan))
    for a, b in EDGES:
        turns += _turn(a, b, p)
        foot = a + (b - a) * np.clip(((p - a) / (b - a)).real, 0, 1)
        distance = np.abs(p - foot)
        moved = np.where((distance < least) & (distance < near), foot + 1e-14j * (b - a) / abs(b - a), moved)
        least = np.minimum(least, distance)
    for a, _ in reversed(EDGES):
        moved = np.where(np.abs(p - a) < near, a, moved)
    return np.where((least > 1e-14) & (turns > np.pi), p, moved)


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


def _outer_angles(p: Array) -> dict[int, Array]:
    """arg(p - vertex) for each vertex of the outer outline, continuous throughout the domain."""
    xp = _library(p)
    for corner in CORNERS:
        p = xp.where(p == complex(*corner["at"]), p + 1e-13 * _inward(corner), p)
    count = MODEL["outer_corners"]
    first = min(range(count), key=lambda i: EDGES[i][0].real)
    angles, angle = {}, xp.angle(p - EDGES[first][0])
    for i in [*range(first, count), *range(first)]:
        angles[i], angle = angle, angle + _turn(EDGES[i][0], EDGES[i][1], p)
    return angles


def _series(series: Table, p: Array) -> Iterator[Array]:
    xp, angles, charts = _library(p), _outer_angles(p), [p]
    for family in series["families"]:
        corner = CORNERS[family["corner"]]
        at = complex(*corner["at"])
        offset = xp.where(p == at, p - at + 1e-100 * _inward(corner), p - at)
        if family["anchor"] is None:
            log = xp.log(abs(offset)) + 1j * (angles[family["corner"]] + family["offset"])
            step = 0 * p
        else:
            anchor = complex(*family["anchor"])
            log = xp.log(offset / (p - anchor)) + complex(np.log(abs(at - anchor)), family["offset"])
            step = complex(*corner["direction"]) / (at - anchor) * xp.exp(log)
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


def _cutoff(term: Table, p: Array) -> Array:
    xp, corner = _library(p), CORNERS[term["corner"]]
    offset = p - complex(*corner["at"])
    r, theta = abs(offset), xp.angle(offset * complex(*corner["direction"]).conjugate())
    theta = xp.where(theta < 0.5 * corner["angle"] - np.pi, theta + 2 * np.pi, theta)
    q = xp.clip(2 * r / term["radius"] - 1, 0, 1)
    radial = (1 - q**3 * (10 - 15 * q + 6 * q**2)) * xp.exp(-term["decay"] * r) * r ** term["exponent"]
    value = radial * _part(xp.exp(1j * term["exponent"] * theta), corner["sine"])
    return xp.where((theta >= 0) & (theta <= corner["angle"]), value, 0.0)


def _polynomials(polynomials: Table, p: Array) -> list[Array]:
    """Products of Chebyshev's polynomials in x and in y."""
    degree, factors = polynomials["degree"], []
    for t in (p.real / polynomials["reach"][0], p.imag / polynomials["reach"][1]):
        chebyshev = [t**0, t]
        while len(chebyshev) <= degree:
            chebyshev.append(2 * t * chebyshev[-1] - chebyshev[-2])
        factors.append(chebyshev)
    return [factors[0][i] * factors[1][j] for i in range(degree + 1) for j in range(degree + 1 - i)]


def _terms(terms: Table, p: Array) -> list[Array]:
    if "series" in terms:
        return list(_series(terms["series"], p))
    if "cutoff" in terms:
        return [_cutoff(term, p) for term in terms["cutoff"]]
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


def _inputs(lenses: list[list[float]], p: Array, z: Array) -> list[Array]:
    """The coordinates, and three more inputs for each peak of the data that the network magnifies."""
    inputs = [p.real, p.imag, _level(z)] if MODEL["prism"] else [p.real, p.imag]
    for x, y, width in lenses:
        dx, dy = (p.real - x) / width, (p.imag - y) / width
        square = 1 + dx**2 + dy**2
        inputs += [_library(p).log(square) / 3 - 1, dx / square, dy / square]
    return inputs


def _enriched(body: Table, p: Array, z: Array) -> Array:
    """Any network, plus functions times their coefficients, plus any times a network of r and z."""
    ansatz, coefficients, networks = body["ansatz"], iter(body["coefficients"]), body["networks"]
    u = _network(networks[0], body["activation"], _inputs(ansatz["lenses"], p, z)) if networks else 0.0
    for band in ansatz["bands"]:
        terms = _terms(band["terms"], p)
        for mode in range(band["modes"]["start"], band["modes"]["end"]):
            u = u + sum(next(coefficients) * term for term in terms) * _axial(mode, z)
    carriers = _terms(ansatz["carriers"], p)
    for flux, layers in zip(ansatz["fluxes"], networks[1:], strict=True):
        inputs = [2 * abs(p - EDGES[flux["corner"]][0]) / flux["reach"] - 1, _level(z)]
        u = u + _network(layers, body["activation"], inputs) * carriers[flux["carrier"]]
    return body["factor"] * u


def _harmonics(harmonics: Table, zeta: Array, beside: Array) -> list[Array]:
    functions, wedge = [np.ones(zeta.shape)], harmonics["wedge"]
    for k in range(1, harmonics["degree"] + 1):
        functions += [(zeta**k).real, (zeta**k).imag]
    if wedge:
        zeta = np.where(np.abs(zeta) < 1e-100, 1e-100 * np.exp(0.5j * wedge["angle"]), zeta)
        near = 0.5 * wedge["angle"] if wedge["angle"] < 1.5 * np.pi else np.angle(beside) % (2 * np.pi)
        log = np.log(zeta) + 2j * np.pi * np.round((near - np.angle(zeta)) / (2 * np.pi))
        modes = [_nearest(s, wedge["sine"], abs(s - round(s)) < 0.05) for s in wedge["exponents"]]
        modes += [_nearest(0.0, sine=True, divided=True)] * wedge["jumps"] + wedge.get("more", [])
        functions += [_part(_mode(log, mode), mode["sine"]) for mode in modes]
    return functions


def _patchwork(body: Table, p: Array) -> Array:
    """The direct solve: a short series round each node of a mesh."""
    centres, units = (np.array(body["layout"][key]) @ [1, 1j] for key in ("centres", "units"))
    depth, patches, beside = np.full(p.shape, -np.inf), np.zeros(p.shape, dtype=int), p.copy()
    for triangle in np.array(body["layout"]["triangles"]):
        a, b, c = centres[triangle]
        shares = np.array([_cross(c - b, p - b), _cross(a - c, p - c), _cross(b - a, p - a)]) / _cross(b - a, c - a)
        deeper = shares.min(axis=0) >= depth
        depth[deeper], beside[deeper] = shares.min(axis=0)[deeper], (a + b + c) / 3
        patches[deeper] = triangle[2 - shares[::-1, deeper].argmax(axis=0)]
    u = np.zeros(p.shape)
    for k in np.unique(patches):
        here, (harmonics, expansion) = patches == k, body["pieces"][k]
        zeta = (p[here] - centres[k]) / units[k]
        functions = _harmonics(harmonics, zeta, (beside[here] - centres[k]) / units[k])
        u[here] = sum(np.polyval(series[::-1], np.abs(zeta) ** 2) * functions[i] for i, series in expansion)
    return u


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = np.genfromtxt(sys.argv[1], delimiter=",", names=True, case_sensitive="lower", encoding="utf-8-sig", ndmin=1)
    print(*evaluate(table["x"], table["y"], table["z"] if MODEL["prism"] else None).tolist(), sep="\n")
