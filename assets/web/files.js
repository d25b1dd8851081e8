// The page's files: those that the user has handed over, and the window's own, which IndexedDB keeps.

/** As in `src/platform/browser/disk.rs`. */
const STORE = "/store/";
/** Just more than the program reads of any file. */
const MOST_BYTES = 2 ** 29 + 1;

/** @type {Map<string, Uint8Array>} */
const files = new Map();
/** The folders that this page or another holds. @type {Set<string | undefined>} */
const locked = new Set();
/** @type {IDBDatabase | undefined} */
let database;
/** @type {string | undefined} */
let fault;

/** @param {unknown} error */
function noteFault(error) {
  fault = `The browser keeps nothing for this page (${error}).`;
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

export async function openStore() {
  try {
    const opening = indexedDB.open("sepinn", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files", { keyPath: "path" });
    database = await resultOf(opening);
    const kept = await resultOf(database.transaction("files").objectStore("files").getAll());
    for (const { path, bytes } of kept) files.set(path, bytes);
    // Over plain HTTP there are no locks. Another tab's work is then offered here too.
    for (const { name } of (await navigator.locks?.query())?.held ?? []) locked.add(name);
  } catch (error) {
    noteFault(error);
  }
}

/**
 * @param {string} path
 * @param {Uint8Array} [bytes]
 */
function keep(path, bytes) {
  if (bytes) files.set(path, bytes);
  else files.delete(path);
  try {
    const change = database?.transaction("files", "readwrite");
    change?.addEventListener("abort", () => noteFault(change.error));
    if (bytes) change?.objectStore("files").put({ path, bytes });
    else change?.objectStore("files").delete(path);
  } catch (error) {
    noteFault(error);
  }
}

/**
 * @param {string} name
 * @param {Uint8Array<ArrayBuffer>} bytes
 */
function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // The browser may first ask where to save it.
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
}

/**
 * Reads them all, since a lesson may name the others, and gives the name of the one to open.
 * @param {FileList | null | undefined} list
 */
export async function takeIn(list) {
  const chosen = [...(list ?? [])];
  for (const file of chosen) {
    // A folder cannot be read. The program then says that there is no such file.
    const contents = await file.slice(0, MOST_BYTES).arrayBuffer().catch(() => undefined);
    if (contents) files.set(file.name, new Uint8Array(contents));
    else files.delete(file.name);
  }
  const isLesson = (/** @type {File} */ { name }) =>
    name.endsWith(".toml") && new TextDecoder().decode(files.get(name)).includes("[[step]]");
  return (chosen.find(isLesson) ?? chosen.at(0))?.name;
}

/** @type {Pick<PageHost, "read" | "paths" | "write" | "lock" | "storageFault" | "choose">} */
export const disk = {
  read: (path) => files.get(path),
  paths: () => [...files.keys()].sort(),
  write(path, bytes) {
    if (path.startsWith(STORE)) keep(path, bytes);
    else if (bytes) download(path, bytes);
  },
  lock(folder) {
    if (locked.has(folder)) return false;
    locked.add(folder);
    navigator.locks?.request(folder, () => new Promise(() => {})).catch(noteFault);
    return true;
  },
  storageFault: () => fault,
  choose: () =>
    new Promise((resolve) => {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.onchange = () => resolve(takeIn(input.files));
      input.oncancel = () => resolve(undefined);
      input.click();
    }),
};
