"""Opens what the real binary exports with programs that know nothing of it. `scripts/test-exports` runs this."""

import csv
import html
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from types import ModuleType
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.typing import NDArray
from PIL import Image
from safetensors import safe_open
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

SEPINN = os.environ["SEPINN"]
TITLE = '=1+1 <script>document.title="run"</script> \' """ \\ &amp;\n</svg>'
SADDLE = f"""title = {json.dumps(TITLE)}
[equation]
source = "exact"
[domain]
vertices = [[2, 1], [5, 1], [5, 2], [3, 2], [3, 3], [2, 3]]
edges = [{", ".join(['{ D = "exact" }'] * 6)}]
[exact]
u = "x*y"
"""
DIFFERENTIATE = """
import json, sys, torch
from solution import torch_module
model = torch_module()
inputs = [torch.tensor(axis, dtype=torch.float64, requires_grad=True) for axis in json.loads(sys.argv[1])]
u = model(*inputs)
u.sum().backward()
gradients = torch.stack([axis.grad for axis in inputs], 1).tolist()
sizes = [float(parameter.grad.norm()) for parameter in model.parameters() if parameter.numel()]
if hasattr(torch, "func"):
    from torch.func import functional_call, grad, jacrev, vmap
    plain = [axis.detach() for axis in inputs]
    torch.testing.assert_close(vmap(model)(*plain), u)
    torch.testing.assert_close(vmap(grad(model))(*plain), inputs[0].grad)
    torch.testing.assert_close(jacrev(model)(*plain).diagonal(), inputs[0].grad)
    (slope,) = torch.autograd.grad(model(*inputs).sum(), inputs[0], create_graph=True)
    torch.testing.assert_close(vmap(grad(grad(model)))(*plain), torch.autograd.grad(slope.sum(), inputs[0])[0])
    weights = {name: weight.detach() for name, weight in model.named_parameters()}
    rows = jacrev(lambda weights: functional_call(model, weights, tuple(plain)))(weights)
    for name, weight in model.named_parameters():
        if weight.grad is not None:
            torch.testing.assert_close(rows[name].sum(0), weight.grad)
print(json.dumps({"values": u.tolist(), "gradients": gradients, "by_parameters": sizes}))
"""
MEDIA = ["cable", "fillet", "checkerboard", "slit", "wells", "box-section", "thermal-bridge"]
NEWER = [
    "train peak.toml --iterations 14",
    # With a longer series its coefficients reach 1e9 and cancel, so that two evaluations differ by their rounding.
    "train media.toml --iterations 20 --series-order 2",
    "train media.toml --iterations 6",
    "train preset:l-shape --enrichment patches --iterations 4",
    "train preset:edge-crack --enrichment patches --method series-only --iterations 1",
    "train preset:coax --method series-only --iterations 1",
    "train preset:prism --method series-only --iterations 1",
    *(f"train preset:motz --activation {name} --iterations 3" for name in ("sin", "gelu")),
]
BALL = """[equation]
kind = "eigen"
modes = 2
[domain]
revolved = true
vertices = [[0, 0], [0.6, 0.8], [0, -1]]
arcs = [{ edge = 2, through = [1, 0] }]
"""
# A straight slit, a hole with corners and a point source, in a grain.
PIERCED = """[equation]
conductivity = [[2, 0.5], [0.5, "1 + x/4"]]
source = 1
point_sources = [{ at = [1.5, 0.4], strength = 1 }]
[domain]
vertices = [[0, 0], [2, 0], [2, 2], [0, 2]]
[[domain.holes]]
vertices = [[0.4, 0.5], [0.9, 0.7]]
[[domain.holes]]
vertices = [[1, 1.2], [1.6, 1.2], [1.2, 1.7]]
"""
# Each of these has terms of a frozen equation.
GENERAL = [
    f"train {name}.toml --iterations 1 --series-order 2.5"
    for name in ("grain", "lightning-rod", "warm-conductor", "pierced")
]
ELEMENTS = [
    *(f"solve {name}.toml --tolerance 1e-2" for name in ("general", "revolved", "eigen-ball")),
    *(f"solve preset:{name} --tolerance 1e-2 --solver elements" for name in ("edge-crack", "cable")),
]
# Nothing holds this plate, which has a slit and a hole with corners.
LOOSE = """[equation]
kind = "elastic"
plane = "stress"
young = 70
poisson_ratio = 0.3
[domain]
vertices = [[0, 0], [2, 0], [2, 2], [0, 2]]
edges = [{ pressure = -1 }, "free", { pressure = -1 }, "free"]
[[domain.holes]]
vertices = [[0.4, 0.5], [0.9, 0.7]]
[[domain.holes]]
vertices = [[1, 1.2], [1.6, 1.2], [1.2, 1.7]]
"""
# These have Williams' functions beside the network, or else potentials on patches.
TRAINED_VECTORS = [
    *(f"train {name} --recipe staged --iterations 3 --series-order 2.5" for name in ("loose.toml", "preset:punch")),
    "train preset:butt-joint --recipe paper --iterations 3",
    *(f"train preset:{name} --iterations 1" for name in ("shear-crack", "cavity")),
    "train elastic.toml --iterations 3",
]
SOLVED_VECTORS = [
    f"solve {name} --tolerance 1e-2"
    for name in ("loose.toml", "preset:butt-joint", "preset:plate-with-hole", "preset:cavity", "preset:step")
]
SLOPES_OF_A_VECTOR = """
import json, sys, torch
from solution import torch_module
model = torch_module()
x, y = (torch.tensor(axis, dtype=torch.float64, requires_grad=True) for axis in json.loads(sys.argv[1]))
u = model(x, y)
(ux_by_x, ux_by_y), (uy_by_x, uy_by_y) = (torch.autograd.grad(part.sum(), [x, y], retain_graph=True) for part in u.T)
u.sum().backward()
size = float(model.coefficients.grad.norm())
print(json.dumps({"values": u.tolist(), "shear": (ux_by_y + uy_by_x).tolist(), "by_coefficients": size}))
"""


class Exports(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "saddle.toml").write_text(SADDLE)
        shutil.copy(Path(__file__).parents[1] / "format-2/staged.toml", self.folder / "peak.toml")
        wells = ", ".join(f"{{ at = [{0.08 * k:.2f}, {0.37 * k % 1:.2f}], strength = 1 }}" for k in range(1, 13))
        square = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]"
        (self.folder / "wells.toml").write_text(f"[equation]\npoint_sources = [{wells}]\n{square}")
        media = (Path(__file__).parents[1] / "format-2/media.toml").read_text().replace("strength = 0", "strength = 1")
        (self.folder / "media.toml").write_text(
            media.replace("conductivity = 1\np", 'kind = "screened"\nscreening = 2\nconductivity = 3\np')
        )
        (self.folder / "eigen-ball.toml").write_text(BALL)
        (self.folder / "pierced.toml").write_text(PIERCED)
        shutil.copytree(Path(__file__).parents[2] / "benches/general", self.folder, dirs_exist_ok=True)
        (self.folder / "loose.toml").write_text(LOOSE)
        for name in ("general", "revolved", "elastic", "stokes"):
            shutil.copy(Path(__file__).parents[1] / f"format-3/{name}.toml", self.folder)

    def sepinn(self, line: str) -> dict[str, Any]:
        done = subprocess.run([SEPINN, *line.split(), "--json"], cwd=self.folder, capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return dict(json.loads(done.stdout))

    def export(self, run: str, name: str, flags: str = "") -> Path:
        self.sepinn(f"{run} --out run.sepinn")
        self.sepinn(f"export run.sepinn --to {name} {flags}")
        return self.folder / name

    def module(self, run: str) -> ModuleType:
        spec = importlib.util.spec_from_file_location("solution", self.export(run, "solution.py"))
        assert spec and spec.loader
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    def test_the_numpy_module_agrees_with_eval(self) -> None:
        presets = ["motz", "coax", "edge-crack", "spiral", "lid", "cooled-wall", "screened", "eigen-l-shape", "prism"]
        presets += ["notch-mixed", "star", *MEDIA]
        more = ["paper-recipe", "paper-screened", "pinn", "prism --method sepinn-n", "prism --enrichment cutoff"]
        runs = [f"train preset:{name} --iterations 10" for name in presets + more] + NEWER
        runs += ["solve media.toml", "solve wells.toml", *GENERAL, *ELEMENTS]
        runs += ["train eigen-ball.toml --iterations 1 --series-order 2.5"]
        for run in runs + [f"solve preset:{name} --tolerance 1e-3" for name in presets]:
            with self.subTest(run):
                module, rng = self.module(run), np.random.default_rng(0)
                vertices = np.reshape([corner["at"] for corner in self.sepinn("eval run.sepinn")["corners"]], (-1, 2))
                spread = module.MODEL["centre"] + module.MODEL["scale"] * rng.uniform(-1.05, 1.05, (600, 2))
                special = np.vstack([vertices, vertices + 0.31 * (np.roll(vertices, -1, axis=0) - vertices)])
                x, y = np.vstack([spread, special + module.MODEL["scale"] * np.array([3e-6, 1e-6]), special]).T
                z, mode = rng.uniform(-0.1, 1.1, x.shape), 2 if "eigen" in run else 1
                np.savetxt(self.folder / "at.csv", np.c_[x, y, z], delimiter=",", header="x,y,z", comments="")
                report = self.sepinn("eval run.sepinn --at at.csv" + " --mode 2" * (mode - 1))
                wanted = np.array(report["values"], dtype=float)
                found = module.evaluate(x, y, z if "prism" in run else None, mode)
                # On a border between materials, either side's value is right.
                sure = len(x) - len(special) * (len(module.MODEL["parts"]) > 1)
                size = np.nanmax(np.abs(wanted))
                np.testing.assert_allclose(found[:sure], wanted[:sure], rtol=0, atol=1e-10 * size)
                np.testing.assert_allclose(found[sure:], wanted[sure:], rtol=0, atol=1e-2 * size)

    def test_the_pytorch_module_agrees_with_eval_and_can_be_differentiated(self) -> None:
        presets = ["l-shape", "coax", "edge-crack", "cooled-wall", "paper-screened", "prism", "prism --method sepinn-n"]
        for run in NEWER + GENERAL + [f"train preset:{name} --iterations 3" for name in presets]:
            with self.subTest(run):
                self.export(run, "solution.py")
                vertices = np.array([corner["at"] for corner in self.sepinn("eval run.sepinn")["corners"]])
                points = np.random.default_rng(0).uniform([*vertices.min(0), 0], [*vertices.max(0), 1], (60, 3))
                np.savetxt(self.folder / "at.csv", points, delimiter=",", header="x,y,z", comments="")
                report = self.sepinn("eval run.sepinn --at at.csv")
                inside = [k for k, value in enumerate(report["values"]) if value is not None]
                asked = json.dumps(points[inside, : 3 if "prism" in run else 2].T.tolist())
                command = [os.environ["TORCH_PYTHON"], "-B", "-c", DIFFERENTIATE, asked]
                found = json.loads(subprocess.check_output(command, cwd=self.folder))
                for name in ("values", "gradients"):
                    wanted = np.array([report[name][k] for k in inside])
                    np.testing.assert_allclose(found[name], wanted, rtol=0, atol=1e-9 * np.abs(wanted).max())
                self.assertTrue(all(np.isfinite(found["by_parameters"])) and max(found["by_parameters"]) > 0)

    def evaluated(self, points: NDArray[np.float64], name: str, width: int) -> NDArray[np.float64]:
        """A field of vectors of the last run at some points, with NaN for null."""
        np.savetxt(self.folder / "at.csv", points, delimiter=",", header="x,y", comments="")
        rows = self.sepinn("eval run.sepinn --at at.csv")[name]
        return np.array([row or [np.nan] * width for row in rows])

    def test_the_numpy_module_of_a_solid_or_a_flow_agrees_with_eval(self) -> None:
        for run in SOLVED_VECTORS + TRAINED_VECTORS:
            with self.subTest(run):
                module, rng = self.module(run), np.random.default_rng(0)
                vertices = np.array([corner["at"] for corner in self.sepinn("eval run.sepinn")["corners"]])
                spread = module.MODEL["centre"] + module.MODEL["scale"] * rng.uniform(-1.05, 1.05, (400, 2))
                near = [vertices + module.MODEL["scale"] * np.array([3e-5, 1e-5]) * sign for sign in (1, -1)]
                points = np.vstack([spread, *near])
                for name, function, width in (("values", module.evaluate, 2), ("stresses", module.stresses, 3)):
                    wanted = self.evaluated(points, name, width)
                    size = np.nanmax(np.abs(wanted[: len(spread)]))
                    np.testing.assert_allclose(function(*points.T), wanted, rtol=1e-8, atol=1e-8 * size)
                unbounded = np.isnan(self.evaluated(vertices, "stresses", 3))
                np.testing.assert_array_equal(np.isnan(module.stresses(*vertices.T)), unbounded)
                self.assertTrue(np.isfinite(module.evaluate(*vertices.T)).all())

    def test_the_pytorch_module_of_a_solid_has_the_strains_of_its_stresses(self) -> None:
        for run, shear_modulus in ((TRAINED_VECTORS[0], 70 / 2.6), (TRAINED_VECTORS[3], 3e7 / 2.5)):
            with self.subTest(run):
                self.export(run, "solution.py")
                points = np.random.default_rng(0).uniform([0.1, 0.1], [1.9, 1.1], (20, 2))
                command = [os.environ["TORCH_PYTHON"], "-B", "-c", SLOPES_OF_A_VECTOR, json.dumps(points.T.tolist())]
                found = json.loads(subprocess.check_output(command, cwd=self.folder))
                np.testing.assert_allclose(found["values"], self.evaluated(points, "values", 2), rtol=1e-8)
                shear = self.evaluated(points, "stresses", 3)[:, 2] / shear_modulus
                np.testing.assert_allclose(found["shear"], shear, rtol=1e-7)
                self.assertGreater(found["by_coefficients"], 0)

    def test_vtk_reads_the_vectors_and_the_stresses_of_a_solid_or_a_flow(self) -> None:
        grid, _ = self.vtk_grid("solve stokes.toml")
        (x, y, _), data = vtk_to_numpy(grid.GetPoints().GetData()).T, grid.GetPointData()
        np.testing.assert_allclose(vtk_to_numpy(data.GetVectors()), np.c_[1 - y**2, 0 * x, 0 * x], atol=1e-5)
        # The stresses have fewer digits at a vertex, and beside the singular one where the outlet meets the wall.
        away = (np.hypot(x - 2, y - 1) > 0.05) & ~(np.isin(x, [0, 2]) & np.isin(y, [0, 1]))
        for name, wanted in (("pressure", 3 * (2 - x)), ("sxy", -4 * y), ("stream", y - y**3 / 3)):
            np.testing.assert_allclose(vtk_to_numpy(data.GetArray(name))[away], wanted[away], atol=1e-4)
        grid, _ = self.vtk_grid("solve preset:shear-crack --tolerance 1e-3")
        data = grid.GetPointData()
        self.assertEqual((data.GetVectors().GetName(), data.GetScalars().GetName()), ("displacement", "von_mises"))
        stresses = np.sort(vtk_to_numpy(data.GetScalars()))
        self.assertLess(stresses[-1], 3 * stresses[-4])

    def test_the_numpy_module_keeps_a_title_as_text_and_runs_as_a_program(self) -> None:
        self.assertEqual(self.module("solve saddle.toml").MODEL["title"], TITLE)
        (self.folder / "at.csv").write_text("X,Y\n2.5,1.5\n")
        printed = subprocess.check_output([sys.executable, "solution.py", "at.csv"], cwd=self.folder)
        self.assertAlmostEqual(float(printed), 3.75, 6)

    def test_safetensors_reads_a_run_whose_weights_are_the_network(self) -> None:
        self.sepinn("train saddle.toml --method pinn --iterations 5 --out run.sepinn")
        with safe_open(self.folder / "run.sepinn", "np") as run:
            signal = (np.array([2.5, 1.5]) - [3.5, 2]) / 1.5
            for k in range(3):
                weight, bias = (run.get_tensor(f"sheet0.network0.layer{k}.{part}") for part in ("weight", "bias"))
                signal = weight @ (np.tanh(signal) if k else signal) + bias
            (scale, offset), (factor,) = (run.get_tensor(f"sheet0.{name}") for name in ("scale_and_offset", "factor"))
            self.assertEqual((run.metadata()["sepinn_format"], run.get_tensor("history").shape), ("3", (6, 8)))
        (self.folder / "at.csv").write_text("2.5,1.5\n")
        self.assertAlmostEqual(
            scale * factor * signal[0] + offset, self.sepinn("eval run.sepinn --at at.csv")["values"][0], 12
        )

    def test_meshio_reads_a_grid_that_covers_the_domain(self) -> None:
        grid = meshio.read(self.export("solve saddle.toml", "grid.vtu"))
        x, y, _ = grid.points.T
        a, b, c = grid.points[grid.cells_dict["triangle"]].transpose(1, 0, 2)
        self.assertAlmostEqual(np.cross(b - a, c - a)[:, 2].sum() / 2, 4)
        np.testing.assert_allclose(grid.point_data["u"], x * y, atol=1e-5)
        away = np.hypot(x - 3, y - 2) > 0.01
        np.testing.assert_allclose(grid.point_data["gradient"][away], np.c_[y, x, 0 * x][away], atol=1e-4)

    def vtk_grid(self, run: str) -> tuple[Any, Any]:
        """A grid as VTK itself reads it, and the signed volumes of its cells."""
        reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
        reader.SetFileName(str(self.export(run, "grid.vtu")))
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        return sizes.GetOutput(), vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume"))

    def test_vtk_reads_a_prism_with_no_cell_inside_out(self) -> None:
        shutil.copy(Path(__file__).parents[1] / "format-1/prism.toml", self.folder)
        grid, volumes = self.vtk_grid("solve prism.toml")
        self.assertGreater(volumes.min(), 0)
        self.assertAlmostEqual(volumes.sum(), 1)
        x, y, z = vtk_to_numpy(grid.GetPoints().GetData()).T
        wanted = np.sin(np.pi * x) * np.sin(np.pi * y) * np.sin(np.pi * z / 2)
        np.testing.assert_allclose(vtk_to_numpy(grid.GetPointData().GetArray("u")), wanted, atol=1e-5)

    def test_the_gradient_at_a_singular_vertex_is_like_its_neighbours(self) -> None:
        for name in ("l-shape", "edge-crack", "lid"):
            gradients = vtk_to_numpy(self.vtk_grid(f"solve preset:{name}")[0].GetPointData().GetArray("gradient"))
            lengths = np.sort(np.linalg.norm(gradients, axis=1))
            self.assertLess(lengths[-1], 3 * lengths[-4], name)

    def test_another_renderer_draws_the_svg_as_our_png(self) -> None:
        self.sepinn("train saddle.toml --iterations 8 --out run.sepinn")
        # With the same fonts, long labels stand in the same places.
        fonts, settings = (
            html.escape(str(Path(__file__).resolve().parents[2] / "assets/fonts")),
            self.folder / "fonts.conf",
        )
        settings.write_text(f"<fontconfig><dir>{fonts}</dir><cachedir>{self.folder}/cache</cachedir></fontconfig>")
        command = ["env", f"FONTCONFIG_FILE={settings}", "rsvg-convert", "-z", "3", "-o", "theirs.png", "figure.svg"]
        for show in ["u", "regular", "singular", "gradient", "error", "residual", "loss", "convergence", "gamma"]:
            for name in ("ours.png", "figure.svg"):
                self.sepinn(f"export run.sepinn --to {name} --show {show}")
            subprocess.run(command, cwd=self.folder, check=True)
            images = (Image.open(self.folder / name).convert("RGB").reduce(12) for name in ("ours.png", "theirs.png"))
            ours, theirs = (np.asarray(image, dtype=float) for image in images)
            self.assertLess(np.abs(ours - theirs).mean(), 0.25 * np.abs(ours - 255).mean(), show)
            texts = ElementTree.parse(self.folder / "figure.svg").getroot().itertext()
            self.assertIn(TITLE.replace("\n", " "), "".join(texts))

    def test_a_figure_has_its_colours_in_the_right_places(self) -> None:
        pixels = np.asarray(Image.open(self.export("solve saddle.toml", "u.png")).convert("RGB"), dtype=int)
        plot = pixels[:, : int(0.8 * pixels.shape[1])]
        # Two colours near the ends of viridis: u is least at the lower left, and greatest at the upper right.
        colours = ([72, 26, 108], [189, 223, 38])
        least, most = (np.argwhere(np.abs(plot - colour).sum(axis=2) < 8).mean(axis=0) for colour in colours)
        self.assertTrue(least[0] > most[0] and least[1] < 0.3 * plot.shape[1] < 0.6 * most[1], (least, most))

    def test_a_figure_has_the_size_that_was_asked_for(self) -> None:
        self.assertEqual(Image.open(self.export("solve saddle.toml", "u.png", "--size 901x457")).size, (901, 457))
        self.sepinn("race saddle.toml --iterations 1 --to race.gif --size 500x400 --title Race")
        self.assertEqual(Image.open(self.folder / "race.gif").size, (500, 400))

    def test_a_grid_has_the_singular_function_alone_as_its_singular_part(self) -> None:
        for run in ("solve preset:l-shape", "train preset:l-shape --iterations 20"):
            grid = meshio.read(self.export(run, "grid.vtu"))
            x, y, _ = grid.points.T
            theta = np.arctan2(-x - y, y - x) + 0.75 * np.pi
            wanted = 0.40193103 * np.hypot(x, y) ** (2 / 3) * np.sin(2 * theta / 3)
            u, regular, singular = (grid.point_data[name] for name in ("u", "regular", "singular"))
            np.testing.assert_allclose(singular, wanted, atol=1e-3)
            np.testing.assert_allclose(regular + singular, u, atol=1e-12)

    def test_no_table_has_a_cell_that_a_spreadsheet_would_run(self) -> None:
        for show in ("history", "corners"):
            with self.export("train saddle.toml --iterations 2", "out.csv", f"--show {show}").open(newline="") as file:
                rows = list(csv.reader(file, strict=True))
            self.assertEqual({len(row) for row in rows}, {len(rows[0])})
            self.assertEqual([cell for row in rows for cell in row if re.match(r"[=+@]|-\D", cell)], [])

    def test_a_browser_shows_the_report_on_one_page_with_its_title_as_text(self) -> None:
        page = self.export("train saddle.toml --iterations 8", "report.html")
        # Without the page's own policy, only the escaping keeps the script from running.
        page.write_text(re.sub(r"<meta http-equiv.*", "", page.read_text()))
        browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])))
        command = [browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        command += [f"--user-data-dir={self.folder}/profile", page.as_uri()]
        dom = subprocess.run([*command, "--dump-dom"], capture_output=True, check=True, text=True, timeout=300).stdout
        for tag in ("title", "h1"):
            self.assertEqual(html.unescape(re.findall(f"<{tag}>(.*?)</{tag}>", dom)[0]), TITLE.replace("\n", " "))
        self.assertEqual((dom.count("<script"), dom.count("<svg")), (0, 4))
        subprocess.run(
            [*command, f"--print-to-pdf={self.folder}/out.pdf"], capture_output=True, check=True, timeout=300
        )
        self.assertEqual(len(re.findall(rb"/Type /Page\b", (self.folder / "out.pdf").read_bytes())), 1)
