// A web worker. Its first message is the compiled program, and each later one an order.

import { initSync, serve } from "./sepinn.js";

/** @type {string | undefined} */
let panic;
let hasCrashed = false;

/** @type {WorkerHost} */
const host = {
  panicked: (message) => (panic = message),
  write: (path, bytes) => postMessage({ path, bytes }),
  report: (bytes) => postMessage({ mail: bytes }, { transfer: [bytes.buffer] }),
};
Object.assign(globalThis, { host });

// A step waits in line with the orders. Timers that set each other would cost 4 ms a step.
const steps = new MessageChannel();
let turn = 0;

/** @param {() => number | undefined | void} work It gives the seconds until the next step, if there is one. */
function attempt(work) {
  if (hasCrashed) return;
  try {
    const [rest, own] = [work(), ++turn];
    if (rest === 0) steps.port2.postMessage(own);
    else if (rest !== undefined) setTimeout(() => steps.port2.postMessage(own), 1000 * rest);
  } catch (error) {
    hasCrashed = true;
    postMessage({ mail: panic ?? `the browser may have run out of memory: ${error}` });
  }
}

steps.port1.addEventListener("message", ({ data }) => data === turn && attempt(serve));
steps.port1.start();
addEventListener("message", (/** @type {MessageEvent} */ { data }) =>
  attempt(() => {
    if (data instanceof WebAssembly.Module) return void initSync({ module: data });
    const rest = serve(data);
    postMessage({ mail: true });
    return rest;
  }),
);
