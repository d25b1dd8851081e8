// Loads the program, offers it the page and the workers, and opens its window.

import { firstLink, showFragment, watchAddress } from "./address.js";
import { disk, inTurn, openStore, takeIn } from "./files.js";
import { mayCopy, takeKeyboard } from "./frame.js";
import { mirror } from "./reading.js";
import load, { start } from "./sepinn.js";

const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const canvas = /** @type {HTMLCanvasElement} */ (find("canvas"));
const bar = /** @type {HTMLProgressElement} */ (find("progress"));

/** @type {{ worker: Worker, inbox: Mail[] }[]} */
const pool = [];
/** @type {string[]} */
const deliveries = [];
let wake = () => {};
let isAtRisk = false;
let hasStopped = false;

/** Only the first reason is the cause. @param {string} words */
function stop(words) {
  if (hasStopped) return;
  hasStopped = true;
  find("#status").textContent = words;
  bar.hidden = true;
  find("#curtain").hidden = find("#curtain a").hidden = false;
}

/** @param {string | undefined} name */
function deliver(name) {
  if (name) deliveries.push(name);
  wake();
}

/** It is stored compressed, under a name that no server will unpack, so its size is the same from any host. */
async function fetchProgram() {
  const response = await fetch(new URL("sepinn.bin", import.meta.url));
  if (!response.ok || !response.body) throw new Error(`the server answers ${response.status}`);
  const megabytes = (/** @type {number} */ bytes) => (bytes / 1e6).toFixed(1);
  const counter = new TransformStream({
    transform(chunk, onward) {
      bar.value += chunk.length;
      find("#status").textContent = `Loading: ${megabytes(bar.value)} of ${megabytes(bar.max)} MB`;
      onward.enqueue(chunk);
    },
  });
  const bytes = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compileStreaming(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
}

/**
 * @param {WebAssembly.Module} program
 * @returns {PageHost}
 */
function pageHost(program) {
  return {
    ...disk,
    panicked: (message) => stop(`An internal fault stopped the program (${message}). Reload to get your drawing back.`),
    restart(index, name) {
      if (pool[index]) Object.assign(pool[index].worker, { onmessage: null, onerror: null }).terminate();
      const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module", name });
      const { inbox } = (pool[index] = { worker, inbox: /** @type {Mail[]} */ ([]) });
      worker.onmessage = ({ data: { mail, path, bytes } }) => {
        if (mail === undefined) return disk.write(path, bytes);
        inbox.push(mail);
        wake();
      };
      worker.onerror = () => stop("A part of the program could not be loaded. Check the connection, and reload.");
      worker.postMessage(program);
    },
    post: (index, bytes) => pool[index].worker.postMessage(bytes, [bytes.buffer]),
    receive: (index) => pool[index].inbox.shift(),
    onWake: (given) => (wake = given),
    wakeAfter: (seconds) => setTimeout(wake, 1000 * seconds),
    mayCopy,
    mirror,
    address: () => location.origin + location.pathname,
    show(title, fragment, atRisk) {
      if (document.title !== title) document.title = title;
      isAtRisk = atRisk;
      showFragment(fragment);
    },
    delivery: () => deliveries.shift(),
  };
}

watchAddress(deliver);
addEventListener("beforeunload", (event) => isAtRisk && !hasStopped && event.preventDefault());
for (const kind of /** @type {const} */ (["dragover", "drop"])) {
  const onDrag = (/** @type {DragEvent} */ event) => {
    event.preventDefault();
    event.stopPropagation();
    if (kind === "drop") takeIn(event.dataTransfer?.files).then(deliver);
  };
  addEventListener(kind, onDrag, { capture: true });
}

// A trap, as for want of memory, is no panic, and would leave the last picture standing.
addEventListener("error", ({ error }) => {
  if (error instanceof WebAssembly.RuntimeError) stop(`The program has stopped (${error}). Reload to go on.`);
});

// A tablet may take the graphics away from a tab in the background, and eframe cannot get them back.
canvas.addEventListener("webglcontextlost", () =>
  stop("The browser has taken the page's graphics away. Reload to go on with your drawing."),
);

let cure = "Check the connection, and reload. The browser must be of 2023 or later.";
try {
  const program = await fetchProgram();
  cure = "It needs WebGL, which the browser's settings may have switched off.";
  Object.assign(globalThis, { host: pageHost(program) });
  await load({ module_or_path: program });
  await inTurn(() => openStore().then(() => start(canvas, firstLink())));
  find("#curtain").hidden = !hasStopped;
  takeKeyboard(canvas);
  // Where there can be no service worker, as over plain HTTP, the page works as long as its host does.
  navigator.serviceWorker?.register("offline.js").catch(() => {});
} catch (error) {
  stop(`The program could not start (${error}). ${cure}`);
}
