"""A solution exported from SEPINN Studio. It needs only NumPy.

    from solution import evaluate
    u = evaluate(x, y)             # on a prism: evaluate(x, y, z); of an eigenproblem: evaluate(x, y, mode=2)

As a program, it prints u at the points of a comma-separated table with a header row:

    python solution.py points.csv

Inside, points are complex numbers in unit coordinates: (x + iy - centre) / scale.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Table = dict[str, Any]

MODEL: Table = json.loads("{}")
CORNERS: list[Table] = MODEL["corners"]
EDGES = [(complex(*corner["at"]), complex(*corner["next"])) for corner in CORNERS]


def evaluate(x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None, mode: int = 1) -> Array:
    """u at the points, which broadcast together. It is NaN outside the domain; the boundary is inside."""
    if (z is None) != (MODEL["prism"] is None):
        raise ValueError("give z on a prism, and only there")
    if not 1 <= mode <= max(1, len(MODEL["eigenvalues"])):
        raise ValueError(f"there is no mode {mode}")
    xs, ys, zs = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (x, y, 0.0 if z is None else z)))
    (cx, cy), scale = MODEL["centre"], MODEL["scale"]
    with np.errstate(all="ignore"):
        p = _admit(((xs - cx) / scale + 1j * ((ys - cy) / scale)).ravel())
        inside = np.isfinite(p) & (np.abs(_level(zs.ravel())) <= 1 + 2e-9)
        p, heights = p[inside], zs.ravel()[inside]
        u = np.full(inside.shape, np.nan)
        u[inside] = 0.0
        for sheet in [MODEL["sheets"][mode - 1]] if MODEL["eigenvalues"] else MODEL["sheets"]:
            body = sheet["body"]
            values = _enriched(body, p, heights) if "networks" in body else _patchwork(body, p)
            u[inside] += (sheet["scale"] * values + sheet["offset"]) * _axial(sheet["z_mode"], heights)
    return u.reshape(xs.shape)


def _cross(a: Array, b: Array) -> Array:
    return np.asarray(a.real * b.imag - a.imag * b.real)


def _turn(a: complex, b: complex, p: Array) -> Array:
    """The angle under which p sees the edge from a to b."""
    return np.asarray(np.arctan2(_cross(np.asarray(b - a), p - a), ((a - p) * np.conj(b - p)).real))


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
    return np.asarray(2 * (z - bottom) / (top - bottom) - 1)


def _axial(mode: int | None, z: Array) -> Array:
    prism = MODEL["prism"]
    if prism is None or mode is None:
        return np.ones(z.shape)
    bottom, top = prism["z"]
    phase = (prism["first_wavenumber"] + mode * np.pi / (top - bottom)) * (z - bottom)
    return np.asarray(np.sin(phase) if prism["sine"] else np.cos(phase))


def _part(value: Array, sine: bool) -> Array:
    return value.imag if sine else value.real


def _mode(log: Array, mode: Table) -> Array:
    """The divided difference of z^s over the mode's exponents s, by a Taylor series that does not cancel."""
    gaps = [other - mode["exponent"] for other in mode["confluent"]]
    terms = [np.ones(log.shape, dtype=complex), *(0 * log for _ in gaps)]
    total = terms[-1]
    for n in range(1, 80 if any(gaps) else len(gaps) + 1):
        terms = [0 * log, *((terms[j + 1] * gap + terms[j]) * log / n for j, gap in enumerate(gaps))]
        total = total + terms[-1]
    return np.asarray(np.exp(log * mode["exponent"]) * total)


def _nearest(exponent: float, sine: bool, divided: bool) -> Table:
    """A power, perhaps divided by the nearest whole one."""
    return {"exponent": exponent, "sine": sine, "confluent": [round(exponent)] * divided}


def _inward(corner: Table) -> complex:
    return complex(complex(*corner["direction"]) * np.exp(0.5j * corner["angle"]))


def _outer_angles(p: Array) -> dict[int, Array]:
    """arg(p - vertex) for each vertex of the outer outline, continuous throughout the domain."""
    for corner in CORNERS:
        p = np.where(p == complex(*corner["at"]), p + 1e-13 * _inward(corner), p)
    count = MODEL["outer_corners"]
    first = min(range(count), key=lambda i: EDGES[i][0].real)
    angles, angle = {}, np.angle(p - EDGES[first][0])
    for i in [*range(first, count), *range(first)]:
        angles[i], angle = angle, angle + _turn(EDGES[i][0], EDGES[i][1], p)
    return angles


def _series(series: Table, p: Array) -> Iterator[Array]:
    angles, charts = _outer_angles(p), [p]
    for family in series["families"]:
        corner = CORNERS[family["corner"]]
        at = complex(*corner["at"])
        offset = np.where(p == at, 1e-100 * _inward(corner), p - at)
        if family["anchor"] is None:
            log = np.log(np.abs(offset)) + 1j * (angles[family["corner"]] + family["offset"])
            step = np.zeros(p.shape, dtype=complex)
        else:
            anchor = complex(*family["anchor"])
            log = np.log(offset / (p - anchor)) + complex(np.log(abs(at - anchor)), family["offset"])
            step = complex(*corner["direction"]) / (at - anchor) * np.exp(log)
        charts.append(np.exp(log * np.pi / corner["angle"]))
        for power in family["powers"]:
            exponent = power["exponent"]
            mode = power.get("mode") or _nearest(exponent, corner["sine"], power["divided"])
            total = term = _mode(log, mode)
            for m in range(1, power["corrections"] + 1):
                term = term * step * ((exponent + m - 1) / m)
                total = total + term
            for m in range(power["companions"] + 1):
                yield _part(total, mode["sine"]) * np.abs(offset) ** (2 * m)
    for pole in series["poles"]:
        offset = charts[pole["chart"]] - complex(*pole["at"])
        if pole["logarithm"]:
            yield np.log(np.abs(offset))
        for k in range(1, pole["orders"] + 1):
            value = (pole["size"] / offset) ** k
            yield from (value.real, value.imag)


def _cutoff(term: Table, p: Array) -> Array:
    corner = CORNERS[term["corner"]]
    offset = p - complex(*corner["at"])
    r, theta = np.abs(offset), np.angle(offset * np.conj(complex(*corner["direction"])))
    theta = np.where(theta < 0.5 * corner["angle"] - np.pi, theta + 2 * np.pi, theta)
    q = np.clip(2 * r / term["radius"] - 1, 0, 1)
    radial = (1 - q**3 * (10 - 15 * q + 6 * q**2)) * np.exp(-term["decay"] * r) * r ** term["exponent"]
    value = radial * _part(np.exp(1j * term["exponent"] * theta), corner["sine"])
    return np.where((theta >= 0) & (theta <= corner["angle"]), value, 0.0)


def _terms(terms: Table, p: Array) -> list[Array]:
    return list(_series(terms["series"], p)) if "series" in terms else [_cutoff(term, p) for term in terms["cutoff"]]


def _network(layers: list[Any], inputs: list[Array]) -> Array:
    signal = np.stack(inputs[: len(layers[0][0][0])], axis=-1)
    for depth, (matrix, biases) in enumerate(layers):
        signal = (np.tanh(signal) if depth else signal) @ np.array(matrix).T + biases
    return signal[:, 0]


def _enriched(body: Table, p: Array, z: Array) -> Array:
    """A network, plus singular functions times their coefficients, plus any times a network of r and z."""
    ansatz, coefficients = body["ansatz"], iter(body["coefficients"])
    u = _network(body["networks"][0], [p.real, p.imag, _level(z)])
    for band in ansatz["bands"]:
        terms = _terms(band["terms"], p)
        for mode in range(band["modes"]["start"], band["modes"]["end"]):
            u = u + sum(next(coefficients) * term for term in terms) * _axial(mode, z)
    carriers = _terms(ansatz["carriers"], p)
    for flux, layers in zip(ansatz["fluxes"], body["networks"][1:], strict=True):
        r = np.abs(p - EDGES[flux["corner"]][0])
        u = u + _network(layers, [2 * r / flux["reach"] - 1, _level(z)]) * carriers[flux["carrier"]]
    return np.asarray(body["factor"] * u)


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
