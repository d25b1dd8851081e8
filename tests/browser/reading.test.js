// What a screen reader gets from the built page, and what the keyboard alone can do there.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";

import { launch } from "./driver.js";

const site = await launch();
after(() => site.close());

/**
 * Waits until one of the unseen elements holds some words.
 * @param {import("./driver.js").Tab} tab
 * @param {string} id
 * @param {string | RegExp} words
 */
function reads(tab, id, words) {
  return tab.page.locator(`#${id}`, { hasText: words }).waitFor({ state: "attached" });
}

test("the problem and its results are text, and what changes is announced", async () => {
  const tab = await site.visit("preset=l-shape");
  await reads(tab, "problem", "The equation is −Δu = f");
  await reads(tab, "problem", /Edge 1.*Dirichlet/);
  await reads(tab, "problem", "its exponent λ is 2/3; its strength γ is 0.40193");
  assert.equal(await tab.page.locator("#news").getAttribute("aria-live"), "polite");
  const box = await tab.page.locator("#reading").boundingBox();
  assert.ok(box && box.width <= 1 && box.height <= 1);

  await tab.page.keyboard.press("j");
  await reads(tab, "problem", "Selected: Vertex 1 at (0, 0)");
  await tab.page.keyboard.press("ArrowRight");
  await reads(tab, "problem", /Selected: Vertex 1 at \(0\.\d+, 0\)/);
  await reads(tab, "problem", "The direct solve is done");
  await reads(tab, "news", /\S/);
  await tab.page.keyboard.press("j");
  await reads(tab, "problem", "Selected: Edge 1");
  await tab.close();
});

test("the focused control and the lesson's step are named", async () => {
  const tab = await site.visit("lesson=motz");
  await reads(tab, "lesson", /step 1 of \d+/);
  await tab.page.keyboard.press("Tab");
  await reads(tab, "control", /\w, button/);
  await reads(tab, "panels", /1\/\d/);
  await tab.close();
});

test("a user's words stay text", async () => {
  const title = "<img src=x><b>bold</b>";
  const problem = `title = '${title}'\n[equation]\nsource = 1\n[domain]\nvertices = [[0, 0], [1, 0], [0, 1]]`;
  const tab = await site.visit(`problem=${deflateSync(problem).toString("base64url")}`);
  await reads(tab, "problem", title);
  assert.equal(await tab.page.locator("#reading img, #reading b").count(), 0);
  await tab.close();
});
