// The service worker, which keeps the page for use with no network. `scripts/web` fills in the build and its files.
//
// A new release waits until no tab uses the old one, and only then deletes that. So an open tab can always restart a
// worker, whatever has become of the host.

/**
 * @typedef {Event & { request: Request, waitUntil(work: Promise<unknown>): void,
 *   respondWith(response: Promise<Response>): void }} WorkerEvent
 */

const FAMILY = `sepinn ${new URL(".", location.href).pathname} `;
const CACHE = `${FAMILY}@BUILD@`;
const FILES = "@FILES@".split(" ");
/** In milliseconds: how long a slow host may keep a visitor from the page that is kept. */
const PATIENCE = 4000;

/**
 * @param {string} kind
 * @param {(event: WorkerEvent) => void} handle
 */
function on(kind, handle) {
  addEventListener(kind, (event) => handle(/** @type {WorkerEvent} */ (event)));
}

async function install() {
  const cache = await caches.open(CACHE);
  await cache.addAll([...FILES, new Request("./", { cache: "reload" })]);
}

async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await Reflect.get(globalThis, "clients").claim();
}

/** The host's own page, so that a new release shows at once, or else the one that is kept. @param {Request} request */
async function visit(request) {
  const kept = await caches.match("./", { cacheName: CACHE });
  if (!kept) return fetch(request);
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE));
  const fresh = await Promise.race([fetch(request).catch(() => undefined), late]);
  return fresh instanceof Response && fresh.status < 400 ? fresh : kept;
}

/** A part's folder is named after its contents, so a kept one is never stale. @param {Request} request */
async function part(request) {
  return (await caches.match(request)) ?? fetch(request);
}

on("install", (event) => event.waitUntil(install()));
on("activate", (event) => event.waitUntil(activate()));
on("fetch", (event) => {
  const isPage = /\/(index\.html)?$/.test(new URL(event.request.url).pathname);
  event.respondWith(isPage ? visit(event.request) : part(event.request));
});
