// The main uses of the page, in Firefox. It needs a display, such as that of `xvfb-run`.

import { after, test } from "node:test";

import { launch } from "./driver.js";

/** For −Δu = 1 on the L-shape, from hp finite elements. */
const GAMMA = "γ = 0.40193103";

const site = await launch("firefox");
after(() => site.close());

test("Firefox solves, trains, keeps an edit and a run, and works with no network", async () => {
  const tab = await site.visit("preset=l-shape&x=0&y=0&radius=1.2");
  await tab.find(GAMMA);
  await tab.press("Train");
  await tab.find(/^Iteration \d\d/);
  await tab.press("Pause");

  const screen = await tab.map(1.2);
  await tab.drag(screen([0, 0]), screen([0.6, -0.6]));
  await tab.find("No singular corners");
  await tab.page.waitForFunction(() => navigator.serviceWorker.controller && location.hash.includes("problem="));
  await tab.stored("run-000001.toml");
  site.setUp(false);
  await tab.page.reload();
  await (await tab.loaded()).find(/^Solved directly/);
  await tab.find("No singular corners");
  await tab.press("Learning", "Runs");
  await tab.find("Recall run 1");
  await tab.close();
});
