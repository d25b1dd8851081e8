// The built page, used as a student would. `scripts/test-page` builds it, and names the desktop program in SEPINN.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";

import { FOLDER, ROOT, Tab, launch } from "./driver.js";

/** For −Δu = 1 on the L-shape, from hp finite elements. */
const GAMMA = 0.4019310310137;
const SOLVED = /^Solved directly/;
const VIEW = "x=0&y=0&radius=1.2";

const site = await launch();
const scratch = mkdtempSync(join(tmpdir(), "sepinn-"));
after(async () => {
  await site.close();
  rmSync(scratch, { recursive: true });
});

const pack = (/** @type {string | Buffer} */ text) => deflateSync(text).toString("base64url");

/** A link to the L-shape, with its re-entrant vertex somewhere. */
function lShape(vertex = "[0, 0]", title = "", rest = "") {
  const vertices = `[${vertex}, [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]`;
  const problem = `title = '${title}'\n[equation]\nsource = 1\n[domain]\nvertices = ${vertices}\n${rest}`;
  return `${VIEW}&problem=${pack(problem)}`;
}

/** @param {string[]} words */
function desktop(...words) {
  const program = process.env.SEPINN ?? join(ROOT, "target/release/sepinn");
  return JSON.parse(execFileSync(program, [...words, "--json"], { cwd: scratch, encoding: "utf8" }));
}

/** The keys of the link that the window copies, with the vertices of its problem. @param {Tab} tab */
async function copied(tab) {
  await tab.press("File", "Copy link", "Close");
  const link = await tab.page.evaluate(() => navigator.clipboard.readText());
  assert.ok(link.startsWith(`${site.address}#`), link);
  const keys = Object.fromEntries(new URLSearchParams(link.split("#")[1]));
  const text = keys.problem ? inflateSync(Buffer.from(keys.problem, "base64url")).toString() : "";
  const vertices = [...text.matchAll(/\[(-?[\d.]+), (-?[\d.]+)\]/g)].map(([, x, y]) => [Number(x), Number(y)]);
  return { keys, vertices };
}

/**
 * @param {Tab} tab
 * @param {string} name
 * @param {Buffer} bytes
 */
function drop(tab, name, bytes) {
  return tab.page.evaluate(
    ({ name, bytes }) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.querySelector("canvas")?.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    { name, bytes: [...bytes] },
  );
}

test("the whole folder is at most 6 MB", () => {
  const entries = readdirSync(FOLDER, { recursive: true }).map((name) => statSync(join(FOLDER, String(name))));
  const bytes = entries.filter((entry) => entry.isFile()).reduce((sum, entry) => sum + entry.size, 0);
  assert.ok(bytes > 1e6 && bytes <= 6e6, `${bytes} bytes`);
});

test("the first screen outlasts a reload, and a link can show a bare figure", async () => {
  const tab = await site.visit("");
  await tab.find("Take the tour");
  await tab.page.reload();
  await (await tab.loaded()).find("Take the tour");

  await (await tab.go("preset=motz&show=figure")).find("Motz problem");
  assert.ok(!(await tab.controls()).some(({ words }) => words === "File"));
  await tab.press("Show all the controls");
  await tab.find(/^γ = 401\.162/);
  await tab.close();
});

test("a link leads to a drag, a trained gamma, a figure, and a run that the desktop opens", async () => {
  // The recipe goes through all three of its phases, with fewer points and steps than usual.
  const brief = "[solver]\npoints = 700\nboundary_points = 300\nadam_iterations = 1000\nstage_iterations = 30";
  const tab = await site.visit(lShape("[0.4, 0.4]", "", brief));
  const screen = await tab.map(1.2);
  await tab.drag(screen([0.4, 0.4]), screen([0, 0]));
  await tab.find("γ = 0.40193103");
  await tab.press("Train");
  await tab.find("Pause");
  await tab.find("Train");

  const run = await tab.download("File", "Save the run…");
  writeFileSync(join(scratch, run.name), run.bytes);
  const report = desktop("eval", run.name);
  const [term] = report.corners.flatMap((/** @type {{ terms: object[] }} */ corner) => corner.terms);
  assert.ok(report.iterations > 1000 && Math.abs(term.trained_gamma - GAMMA) < 1e-4, JSON.stringify(term));

  const table = await tab.download("File", /^Export/, "Corner table (CSV)…");
  const [head, row] = table.bytes.toString().split("\n").map((line) => line.split(","));
  assert.ok(Math.abs(Number(row[head.indexOf("gamma")]) - GAMMA) < 1e-5, table.bytes.toString());
  for (const [format, start] of Object.entries({ PNG: "\x89PNG", PDF: "%PDF", SVG: "<" })) {
    const { name, bytes } = await tab.download("File", /^Export/, /^This picture/, format);
    assert.equal(name, `figure.${format.toLowerCase()}`);
    assert.ok(bytes.length > 10_000 && bytes.toString("latin1").startsWith(start));
  }

  await tab.page.reload();
  await (await tab.loaded()).press("Learning", "Runs");
  await tab.find("Recall run 1");
  await tab.close();
});

test("the desktop's runs open, and train on", async () => {
  desktop("solve", "preset:motz", "--out", "motz.sepinn");
  desktop("train", "preset:l-shape", "--iterations", "3", "--out", "trained.sepinn");
  const tab = await site.visit("preset=star");
  await drop(tab, "motz.sepinn", readFileSync(join(scratch, "motz.sepinn")));
  await tab.find(/^γ = 401\.162/);
  const [chooser] = await Promise.all([tab.page.waitForEvent("filechooser"), tab.press("File", /^Open…/)]);
  await chooser.setFiles(join(scratch, "trained.sepinn"));
  await tab.find("Iteration 3");
  await tab.press("Step");
  await tab.find("Iteration 4");
  await tab.close();
});

test("a drawing is pasted or dropped, and outlasts a reload and a closed tab", async () => {
  const tab = await site.visit("preset=l-shape");
  await drop(tab, "plate.dxf", readFileSync(join(ROOT, "tests/drawings/plate.dxf")));
  await tab.press("Close");
  await tab.find(SOLVED);
  await tab.page.evaluate(() => navigator.clipboard.writeText("0, 0\n3, 0\n0, 2\n"));
  await tab.page.keyboard.press("Control+V");
  await tab.find("No singular corners");
  await tab.page.reload();
  await tab.loaded();
  assert.deepEqual((await copied(tab)).vertices, [[0, 0], [3, 0], [0, 2]]);

  const next = new Tab(await tab.page.context().newPage(), site.address);
  await tab.page.close();
  await (await next.go("")).press("Restore");
  assert.deepEqual((await copied(next)).vertices, [[0, 0], [3, 0], [0, 2]]);
  await next.close();
});

test("a bad link is explained, a title stays text, and a lesson opens at a step", async () => {
  const tab = await site.visit(lShape().slice(0, -9));
  await tab.find(/^The link is damaged, or was cut short/);
  await (await tab.go(`problem=${pack(Buffer.alloc(1e8, " "))}`)).find(/^The link is too large/);
  // Where sizes have 32 bits, too many points must not become the usual number.
  const crowded = "[domain]\nvertices = [[0, 0], [1, 0], [0, 1]]\n[solver]\npoints = 4294967297";
  await (await tab.go(`problem=${pack(crowded)}`)).find("No singular corners");
  await tab.press("Train");
  await tab.find(/points.* the limits are/);

  const title = "</title><img src=x onerror=alert(1)>";
  await (await tab.go(lShape("[0, 0]", title))).find("γ = 0.40193103");
  assert.equal(await tab.page.title(), `${title} – SEPINN Studio`);
  assert.equal(await tab.page.locator("img").count(), 1);

  await (await tab.go("lesson=motz&step=2")).find("2/5");
  const { keys } = await copied(tab);
  assert.deepEqual([keys.lesson, keys.step], ["motz", "2"]);
  await tab.close();
});

test("a link opens though the address is written over at the same moment", async () => {
  const tab = await site.visit("preset=motz");
  await tab.find("File");
  await tab.page.evaluate(() => {
    location.hash = "preset=l-shape";
    history.replaceState(null, "", "#preset=motz");
  });
  await tab.find("γ = 0.40193103");
  await tab.close();
});

test("a long solve leaves the page alive, and gives way to the next problem", async () => {
  const square = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]";
  const tab = await site.visit(`problem=${pack(`[equation]\nsource = 'sin(300*x*y)'\n${square}`)}`);
  await tab.press("File");
  await tab.find("Copy link");
  assert.ok(!(await tab.controls()).some(({ words }) => SOLVED.test(words)));
  const [replaced] = await Promise.all([tab.page.waitForEvent("worker"), tab.go("preset=l-shape")]);
  assert.match(replaced.url(), /worker\.js$/);
  await tab.find("γ = 0.40193103");
  await tab.close();
});

test("a page that has lost its graphics or a script says so", async () => {
  const tab = await site.visit("preset=motz", { serviceWorkers: "block" });
  await tab.page.evaluate(() =>
    document.querySelector("canvas")?.getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext(),
  );
  await tab.page.getByText("Reload to go on").waitFor();
  await tab.page.route("**/sepinn.js", (route) => route.abort());
  await tab.page.reload();
  await tab.page.getByText("Check the connection").waitFor();
  await tab.page.context().close();
});

test("fingers draw, drag and zoom", async () => {
  const tab = await site.visit(lShape(), { viewport: { width: 820, height: 1100 }, hasTouch: true, isMobile: true });
  let screen = await tab.map(1.2);
  // A finger may miss a vertex by more than a mouse may.
  const [x, y] = screen([0, 0]);
  // It also rests before it moves.
  await tab.touch(...Array(20).fill([[x + 14, y]]), [screen([0.2, 0.2])], [screen([0.4, 0.4])]);
  assert.deepEqual((await copied(tab)).vertices[0], [0.4, 0.4]);

  await tab.press("Edit the shape", "Draw");
  screen = await tab.map(1.2);
  const corners = /** @type {[number, number][]} */ ([[0, 0], [1, 0], [0, 1]]);
  for (const corner of [...corners, corners[0]]) await tab.touch([screen(corner)]);
  assert.deepEqual((await copied(tab)).vertices, corners);

  // The first finger lands on a vertex.
  screen = await tab.map(1.2);
  const spread = (/** @type {number} */ half) => [screen([0.25 - half, 0]), screen([0.25 + half, 0])];
  await tab.touch([screen([0, 0])], spread(0.25), spread(0.4), spread(0.5));
  const { keys, vertices } = await copied(tab);
  assert.deepEqual(vertices, corners);
  assert.ok(Math.abs(Number(keys.radius) - 0.6) < 0.05, keys.radius);
  await tab.close();
});

test("with its host gone, the page restarts a worker, and loads again", async (context) => {
  const tab = await site.visit("preset=motz");
  await tab.page.waitForFunction(() => navigator.serviceWorker.controller);
  site.setUp(false);
  context.after(() => site.setUp(true));
  const square = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]";
  await tab.go(`problem=${pack(`[equation]\nsource = 'sin(300*x*y)'\n${square}`)}`);
  await tab.find("No singular corners");
  await Promise.all([tab.page.waitForEvent("worker"), tab.go("preset=l-shape")]);
  await tab.find("γ = 0.40193103");
  await tab.page.reload();
  await (await tab.loaded()).find("γ = 0.40193103");
  await tab.close();
});

test("an open tab outlasts a new release, which the next visit has, also with no network", async (context) => {
  const tab = await site.visit("preset=motz");
  await tab.page.waitForFunction(() => navigator.serviceWorker.controller);
  site.publish("second");
  context.after(() => (site.publish(""), site.setUp(true)));
  const square = "[domain]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]";
  await tab.go(`problem=${pack(`[equation]\nsource = 'sin(300*x*y)'\n${square}`)}`);
  await tab.find("No singular corners");
  await Promise.all([tab.page.waitForEvent("worker"), tab.go("preset=l-shape")]);
  await tab.find("γ = 0.40193103");

  await tab.page.reload();
  await (await tab.loaded()).find("γ = 0.40193103");
  assert.match((await tab.page.locator("script").getAttribute("src")) ?? "", /second/);
  site.setUp(false);
  await tab.page.reload();
  await (await tab.loaded()).find("γ = 0.40193103");
  await tab.close();
});

test("large type and the probe line outlast a reload", async () => {
  const tab = await site.visit("preset=motz&probe=-0.5,0.25,0.5,0.75");
  const height = async () => (await tab.find("Drawing")).box[3];
  const usual = await height();
  await tab.press("View", "Large type");
  await tab.page.keyboard.press("Escape");
  const large = await height();
  assert.notEqual(large, usual);
  await tab.page.reload();
  await tab.loaded();
  assert.equal(await height(), large);
  assert.equal(new URLSearchParams(tab.page.url()).get("probe"), "-0.5,0.25,0.5,0.75");
  await tab.close();
});

test("a worker finds a hidden source from simulated sensors", async () => {
  const tab = await site.visit("preset=hidden-source&tab=measurements");
  await tab.press("Scatter sensors");
  await tab.find(/20 sensors/);
  await tab.press("Find the unknowns");
  await tab.find(/truth 0/);
  await tab.close();
});

test("a sketch outlasts a reload, and the address keeps its query", async () => {
  const tab = await site.visit(`${lShape()}&fbclid=IwAR0`);
  await tab.page.evaluate(() => history.replaceState(null, "", `?course=7${location.hash}`));
  await tab.press("Edit the shape", "Draw");
  const corners = /** @type {[number, number][]} */ ([[0, 0], [1, 0], [0, 1]]);
  const screen = await tab.map(1.2);
  for (const corner of corners) await tab.page.mouse.click(...screen(corner)).then(() => tab.controls());
  await tab.page.reload();
  await (await tab.loaded()).press("Finish");
  assert.deepEqual((await copied(tab)).vertices, corners);
  await tab.page.waitForURL(/\?course=7#.*problem=/);
  await tab.close();
});

test("in a frame, the page does not scroll its host or trap Tab", async () => {
  const tab = await site.visit("preset=motz", { serviceWorkers: "block" });
  const frame = `<iframe src="${site.address}#preset=motz" width="900" height="600"></iframe>`;
  const body = `<a id="before" href="#">a</a><p style="height: 3000px"></p>${frame}<a id="after" href="#">b</a>`;
  await tab.page.route("**/course", (route) => route.fulfill({ contentType: "text/html", body }));
  await tab.page.goto(`${site.address}course`);
  await tab.page.frameLocator("iframe").locator("#curtain").waitFor({ state: "hidden" });
  assert.equal(await tab.page.evaluate(() => scrollY), 0);
  await tab.page.locator("#before").focus();
  const isPast = () => tab.page.evaluate(() => document.activeElement?.id === "after");
  for (let presses = 0; presses < 4 && !(await isPast()); presses++) await tab.page.keyboard.press("Tab");
  assert.ok(await isPast());
  await tab.close();
});
