// The address follows the window, so that a reload, a bookmark or a restored tab brings the drawing back.

/** Safari refuses a page that changes its address too often. In between, the tab's own storage has the fragment. */
const INTERVAL = 500;
const KEY = `sepinn ${location.pathname}`;

/** @type {string | undefined} */
let shown;
let timer = 0;

/** A browser that blocks storage throws at the very sight of it. @param {(storage: Storage) => unknown} use */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/** @param {unknown} fragment */
function linkTo(fragment) {
  return fragment ? `${location.origin}/#${fragment}` : undefined;
}

export function firstLink() {
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  // All the frames of one page share that storage, so a frame keeps to its own address.
  const isReloaded = visit?.type === "reload" && window.top === window;
  const latest = isReloaded ? withStorage((storage) => storage.getItem(KEY)) : undefined;
  return linkTo(latest ?? location.hash.slice(1));
}

/** @param {(link: string) => void} open It is given each link that is put into the address bar. */
export function watchAddress(open) {
  addEventListener("hashchange", ({ newURL }) => {
    clearTimeout(timer);
    shown = undefined;
    // The event comes a moment after the change, and by then the timer may have put the old fragment back.
    const link = linkTo(new URL(newURL).hash.slice(1));
    if (link) open(link);
  });
}

/** @param {string} fragment */
export function showFragment(fragment) {
  if (fragment === shown) return;
  shown = fragment;
  withStorage((storage) => storage.removeItem(KEY));
  withStorage((storage) => storage.setItem(KEY, fragment));
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, "", `#${fragment}`), INTERVAL);
}
