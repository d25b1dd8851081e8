// Serves the built page from under a path, with no special headers, and uses it in headless Chromium or Firefox.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import playwright from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const FOLDER = process.env.SEPINN_WEB ?? join(ROOT, "target/web");
/** The folder of the parts, which is named after their contents. */
const BUILD = readdirSync(FOLDER).find((name) => existsSync(join(FOLDER, name, "sepinn.js"))) ?? "";
const PATH = "/any/path/";
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript" };
/** In milliseconds. It only ends a hang. */
const PATIENCE = 1000 * Number(process.env.SEPINN_PATIENCE ?? 300);

/** @typedef {{ words: string, box: [number, number, number, number] }} Control */
/** @typedef {[number, number]} Place */

/** The first of these programs that is installed. @param {string[]} names */
function installed(names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** @type {Record<string, () => Promise<import("playwright-core").Browser>>} */
const BROWSERS = {
  chromium: () =>
    playwright.chromium.launch({
      executablePath: installed(["chromium", "chromium-browser", "google-chrome"]),
      args: ["--enable-unsafe-swiftshader"],
    }),
  // Playwright's usual Firefox is a patched build of its own. The system's has WebGL only on a display.
  firefox: () =>
    Reflect.get(playwright, "_bidiFirefox").launch({
      executablePath: installed(["firefox-esr", "firefox"]),
      headless: false,
      firefoxUserPrefs: { "webgl.force-enabled": true },
    }),
};

export async function launch(name = "chromium") {
  let isUp = true;
  let release = "";
  const server = createServer(async (request, response) => {
    if (!isUp) return void request.socket.destroy();
    const { pathname } = new URL(request.url ?? "", "http://localhost");
    const file = pathname.slice(PATH.length) || "index.html";
    const isGone = release !== "" && file.includes("/") && !file.startsWith(`${release}/`);
    const stored = join(FOLDER, release ? file.replace(release, BUILD) : file);
    let bytes = pathname.startsWith(PATH) && !isGone && (await readFile(stored).catch(() => undefined));
    if (bytes && release && extname(file) in TYPES) bytes = Buffer.from(bytes.toString().replaceAll(BUILD, release));
    response.writeHead(bytes ? 200 : 404, { "Content-Type": TYPES[extname(file)] ?? "application/octet-stream" });
    response.end(bytes || undefined);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  const browser = await BROWSERS[name]();
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const address = `http://localhost:${port}${PATH}`;
  return {
    address,
    /**
     * A first visit, by a browser that has kept nothing.
     * @param {string} fragment
     * @param {import("playwright-core").BrowserContextOptions} [options]
     */
    async visit(fragment, options) {
      const permissions = name === "chromium" ? ["clipboard-read", "clipboard-write"] : undefined;
      const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, permissions, ...options });
      context.setDefaultTimeout(PATIENCE);
      return new Tab(await context.newPage(), address).go(fragment);
    },
    /** Lets the host answer, or not. @param {boolean} answers */
    setUp(answers) {
      isUp = answers;
    },
    /** Replaces the release on the host by the same page under another name. @param {string} build */
    publish(build) {
      release = build;
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

export class Tab {
  /** Uncaught errors, and requests that left the page's folder. @type {string[]} */
  faults = [];

  /**
   * @param {import("playwright-core").Page} page
   * @param {string} address
   */
  constructor(page, address) {
    this.page = page;
    this.address = address;
    page.on("pageerror", (error) => this.faults.push(String(error)));
    page.on("request", (request) => request.url().startsWith(address) || this.faults.push(request.url()));
  }

  /** @param {string} fragment */
  async go(fragment) {
    await this.page.goto(`${this.address}#${fragment}`);
    return this.loaded();
  }

  async loaded() {
    await this.page.locator("progress").waitFor({ state: "hidden" });
    assert.ok(await this.page.locator("#curtain").isHidden(), await this.page.locator("#status").innerText());
    return this;
  }

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }

  /**
   * Calls a function of the program, and lets two frames pass.
   * @param {"controls" | "seconds_of"} name
   * @param {string} [argument]
   */
  call(name, argument) {
    return this.page.evaluate(
      async ({ name, argument }) => {
        const script = /** @type {HTMLScriptElement} */ (document.querySelector("script"));
        const result = (await import(new URL("sepinn.js", script.src).href))[name](argument);
        await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
        return result;
      },
      { name, argument },
    );
  }

  /** @returns {Promise<Control[]>} */
  async controls() {
    return JSON.parse(await this.call("controls"));
  }

  /**
   * Waits until a control with these words is there, and has come to rest.
   * @param {string | RegExp} words
   */
  async find(words) {
    const fits = (/** @type {Control} */ control) =>
      typeof words === "string" ? control.words.trim() === words : words.test(control.words);
    /** @type {Control[]} */
    let controls = [];
    for (const end = Date.now() + PATIENCE; Date.now() < end; await sleep(controls.some(fits) ? 0 : 400)) {
      const before = controls.find(fits);
      controls = await this.controls();
      const found = controls.find(fits);
      if (found && String(found.box) === String(before?.box)) return found;
    }
    assert.fail(`no ${words} among: ${controls.map((control) => control.words).join(" | ")}`);
  }

  /**
   * Waits until the browser has stored a file of the window's, which happens in the background a moment after a change.
   * @param {string} name
   */
  async stored(name) {
    const isStored = async (/** @type {string} */ name) => {
      /** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
      const resultOf = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const database = await resultOf(indexedDB.open("sepinn"));
      const paths = await resultOf(database.transaction("files").objectStore("files").getAllKeys());
      database.close();
      return paths.some((path) => String(path).endsWith(name));
    };
    for (const end = Date.now() + PATIENCE; Date.now() < end; await sleep(100)) {
      if (await this.page.evaluate(isStored, name)) return;
    }
    assert.fail(`the browser has not stored ${name}`);
  }

  /** @param {...(string | RegExp)} path */
  async press(...path) {
    for (const words of path) {
      const [left, top, right, bottom] = (await this.find(words)).box;
      await this.page.mouse.click((left + right) / 2, (top + bottom) / 2);
    }
  }

  /**
   * Goes through the menus to a file that is saved, and gives its name and contents.
   * @param {...(string | RegExp)} path
   */
  async download(...path) {
    await this.press(...path);
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.press("Download")]);
    return { name: file.suggestedFilename(), bytes: await readFile(await file.path()) };
  }

  /**
   * Where points of the plane are on the screen, while the view is the disc round the origin with this radius.
   * @param {number} radius
   * @returns {Promise<(point: Place) => Place>}
   */
  async map(radius) {
    // These are the margins of `src/studio/canvas/camera.rs`.
    const [left, top, right, bottom] = (await this.find("Drawing")).box.map((side, k) => side + [48, 64, -104, -48][k]);
    const zoom = Math.min(right - left, bottom - top) / (2 * radius);
    return ([x, y]) => [(left + right) / 2 + zoom * x, (top + bottom) / 2 - zoom * y];
  }

  /**
   * @param {Place} from
   * @param {Place} to
   */
  async drag(from, to) {
    await this.page.mouse.move(...from);
    await this.page.mouse.down();
    await this.controls();
    await this.page.mouse.move(...to, { steps: 6 });
    await this.controls();
    await this.page.mouse.up();
    await this.controls();
  }

  /**
   * Moves fingers through some positions, and lifts them.
   * @param {...Place[]} moments Each has the places of all the fingers that are down.
   */
  async touch(...moments) {
    const session = await this.page.context().newCDPSession(this.page);
    for (const [k, places] of [...moments, []].entries()) {
      const gained = places.length - (moments[k - 1]?.length ?? 0);
      const type = gained > 0 ? "touchStart" : gained < 0 ? "touchEnd" : "touchMove";
      await session.send("Input.dispatchTouchEvent", { type, touchPoints: places.map(([x, y], id) => ({ x, y, id })) });
      await this.controls();
    }
  }
}
