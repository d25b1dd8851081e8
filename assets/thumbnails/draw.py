"""Draws a small picture of each preset's solution, for the window's examples. scripts/thumbnails runs this.

Usage: SEPINN=PROGRAM python draw.py [NAME...]
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Array = NDArray[np.float64]
Table = dict[str, Any]

FOLDER = Path(__file__).parent
PRESETS = FOLDER.parent.parent / "presets"
# A picture has twice the pixels of its place in the window. It is drawn twice as large again, to smooth its edges.
SIZE = (176, 132)
WIDTH, HEIGHT = 2 * SIZE[0], 2 * SIZE[1]
BANDS = 14
# A prism's sides are drawn as this many steps of one pixel, down and to the right.
DEPTH = 44

VIRIDIS = ["440154", "472d7b", "3b528b", "2c728e", "21918c", "28ae80", "5ec962", "addc30", "fde725"]
INFERNO = ["1f0c48", "550f6d", "88226a", "ba3655", "e35933", "f98e09", "f9cb35", "fcffa4"]
BLUE_RED = ["2166ac", "4393c3", "92c5de", "d1e5f0", "f7f7f7", "fddbc7", "f4a582", "d6604d", "b2182b"]
# The first mode of a drum looks like a membrane under pressure, so these show a higher one.
MODES = {"eigen-l-shape": 5, "paper-eigen": 2}
# A feature that is too small to see gets a close-up of the origin, of this half height.
CLOSE_UPS = {"fillet": 0.045}
# An arc that bulges past its points gets a wider view in the same way.
CLOSE_UPS["sector"] = 1.0
# A flow shows this power of its stream function, since its eddies are weak.
EDDY_POWER = 0.2


def sepinn(*arguments: str) -> str:
    """Runs the program. Status 3 only says that a tolerance was missed, which a small picture does not show."""
    done = subprocess.run([os.environ["SEPINN"], *arguments], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 3):
        sys.exit(done.stderr)
    return done.stdout


class View:
    """The view maps a problem's coordinates to pixels, and leaves room for the sides of a prism."""

    def __init__(self, domain: Table, close_up: float | None) -> None:
        if close_up is not None:
            low, high = np.full(2, -close_up), np.full(2, close_up)
        elif "circle" in domain:
            centre, radius = np.array(domain["circle"]["centre"]), domain["circle"]["radius"]
            low, high = centre - radius, centre + radius
        else:
            low, high = np.min(domain["vertices"], axis=0), np.max(domain["vertices"], axis=0)
        # A revolved outline is drawn with its mirror image, as a section through the whole body.
        if domain.get("revolved"):
            low = np.array([-high[0], low[1]])
        self.depth = DEPTH if "prism" in domain else 0
        room = np.array([WIDTH, HEIGHT]) - self.depth
        self.zoom = float(np.min((room - 8) / (high - low))) * np.array([1, -1])
        self.shift = room / 2 - self.zoom * (low + high) / 2

    def pixel(self, point: list[float]) -> tuple[float, float]:
        x, y = self.shift + self.zoom * np.array(point)
        return x, y

    def points(self, step: int) -> Array:
        """Returns the coordinates of the centre of each block of pixels, row by row."""
        columns, rows = np.meshgrid(np.arange(0, WIDTH, step), np.arange(0, HEIGHT, step))
        pixels = np.column_stack([columns.ravel(), rows.ravel()]) + step / 2
        return np.asarray((pixels - self.shift) / self.zoom, dtype=np.float64)


def shown(report: Table) -> Array:
    """Returns what is drawn at each point: u, a solid's largest shear, or a flow's ψ on a scale that shows eddies."""
    if "stream" in report:
        stream = np.array(report["stream"], dtype=np.float64)
        return np.asarray(np.sign(stream) * np.abs(stream) ** EDDY_POWER, dtype=np.float64)
    if "stresses" in report:
        xx, yy, xy = np.array([stress or [np.nan] * 3 for stress in report["stresses"]]).T
        shear = np.hypot((xx - yy) / 2, xy)
        return np.asarray(np.minimum(shear, np.nanquantile(shear, 0.99)), dtype=np.float64)
    return np.array(report["values"], dtype=np.float64)


def solution(name: str, domain: Table, view: View) -> Array:
    """Returns the field at each pixel, and NaN outside. A prism is cut above its middle, where u seldom vanishes."""
    # A prism has many modes to sum, so it gets fewer points.
    step = 4 if "prism" in domain else 1
    points = view.points(step)
    if domain.get("revolved"):
        points[:, 0] = np.abs(points[:, 0])
    if "prism" in domain:
        bottom, top = domain["prism"]["z"]
        points = np.column_stack([points, np.full(len(points), bottom + 0.7 * (top - bottom))])
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "points.csv"
        np.savetxt(table, points, fmt="%.7g", delimiter=",")
        flags = ["--at", str(table), "--json", "--tolerance", "0.1" if "prism" in domain else "1e-3"]
        if name in MODES:
            flags += ["--mode", str(MODES[name])]
        report = sepinn("solve", f"preset:{name}", *flags)
    values = shown(json.loads(report)).reshape(HEIGHT // step, WIDTH // step)
    return values.repeat(step, axis=0).repeat(step, axis=1)


def coloured(u: Array, is_fiery: bool) -> Array:
    """Returns red, green, blue and opacity at each pixel. The colours come in bands, which show the contours."""
    # The ends of the scale ignore the peak at a point source.
    low, high = np.nanquantile(u, [0.003, 0.997])
    colours = INFERNO if is_fiery else VIRIDIS
    if min(high, -low) > 0.2 * max(high, -low):
        colours, high = BLUE_RED, max(high, -low)
        low = -high
    bands = np.floor(BANDS * np.nan_to_num((u - low) / (high - low)))
    shades = np.clip(bands / (BANDS - 1), 0, 1)
    anchors = np.array([list(bytes.fromhex(colour)) for colour in colours])
    channels = [np.interp(shades, np.linspace(0, 1, len(anchors)), channel) for channel in anchors.T]
    return np.dstack([*channels, 255.0 * np.isfinite(u)])


def extruded(top: Array, depth: int) -> Array:
    """Puts grey sides under a cross-section. Those that face right are darker than those that face down."""
    inside = top[..., 3] > 0
    faces_down = inside & ~np.roll(inside, -1, axis=0)
    layer = np.where(faces_down[..., None], [150.0, 160, 175, 255], [105.0, 115, 130, 255])
    solid = np.zeros_like(top)
    for step in range(depth, 0, -1):
        covered = np.roll(inside, (step, step), axis=(0, 1))
        solid[covered] = np.roll(layer, (step, step), axis=(0, 1))[covered]
    solid[inside] = top[inside]
    return solid


def draw_lines(image: Image.Image, domain: Table, view: View) -> None:
    """Draws what the colours alone would hide: the borders of regions, and cracks."""
    pen = ImageDraw.Draw(image)
    for region in domain.get("regions", []):
        if "circle" in region:
            centre, radius = region["circle"]["centre"], region["circle"]["radius"]
            pen.circle(view.pixel(centre), radius * view.zoom[0], outline="#39424e", width=2)
        else:
            pen.polygon([view.pixel(vertex) for vertex in region["vertices"]], outline="#39424e", width=2)
    for outline in [domain, *domain.get("holes", [])]:
        vertices = outline.get("vertices", [])
        edges = list(zip(vertices, vertices[1:] + vertices[:1], strict=True))
        for start, end in edges:
            if (end, start) in edges:
                pen.line([view.pixel(start), view.pixel(end)], fill="#14181f", width=5)


def evaluate_coordinates(problem: Table) -> None:
    """Puts numbers in place of the coordinates that are formulas. It is for this repository's presets only."""
    domain = problem["domain"]
    points = []
    for outline in [domain, *domain.get("holes", [])]:
        points += outline.get("vertices", [])
    names = dict(vars(math))
    for name, entry in problem.get("parameters", {}).items():
        names[name] = entry["value"] if isinstance(entry, dict) else entry
    for point in points:
        point[:] = [eval(str(coordinate), names) for coordinate in point]


def draw(name: str) -> None:
    problem = tomllib.loads((PRESETS / f"{name}.toml").read_text(encoding="utf-8"))
    evaluate_coordinates(problem)
    domain = problem["domain"]
    view = View(domain, CLOSE_UPS.get(name))
    is_fiery = problem["display"]["name"].startswith("Temperature") or problem["equation"].get("kind") == "elastic"
    pixels = extruded(coloured(solution(name, domain, view), is_fiery), view.depth)
    image = Image.fromarray(pixels.astype(np.uint8))
    draw_lines(image, domain, view)
    small = image.resize(SIZE, Image.Resampling.BOX)
    small.quantize(128, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for preset in sys.argv[1:] or sorted(path.stem for path in PRESETS.glob("*.toml")):
        draw(preset)
