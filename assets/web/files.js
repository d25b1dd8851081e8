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
/** @type {Promise<boolean> | undefined} */
let persisting;

/** Open tabs pass a student's answers to each other, so that all of them count the same tries. */
const otherTabs = new BroadcastChannel("sepinn-answers");
/** @param {MessageEvent<{ path: string, bytes: Uint8Array<ArrayBuffer> }>} message */
otherTabs.onmessage = (message) => files.set(message.data.path, message.data.bytes);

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

/**
 * Lets tabs that open together start one after another, so that only the first takes over what a closed one has left.
 * @param {() => Promise<void>} start
 */
export async function inTurn(start) {
  let hasBegun = false;
  const turn = async () => {
    hasBegun = true;
    await start();
    // The locks that the program has asked for are held by the time that this answers.
    await navigator.locks.query();
  };
  // Plain HTTP has no locks, and a frame may be refused them.
  await navigator.locks?.request(`${STORE}start`, turn).catch((error) => hasBegun && Promise.reject(error));
  if (!hasBegun) await start();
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

/** Whether all changes so far have succeeded. A removal waits for it, so that its replacement is safe. */
let changes = Promise.resolve(true);

/**
 * Makes some changes together, or none of them.
 * @param {[string, Uint8Array | undefined][]} entries Paths with their contents. Those with none are removed.
 * @returns {Promise<boolean>}
 */
function transact(entries) {
  return new Promise((resolve, reject) => {
    const change = database?.transaction("files", "readwrite");
    if (!change) return resolve(false);
    change.oncomplete = () => resolve(true);
    change.onabort = () => reject(change.error);
    for (const [path, bytes] of entries) {
      if (bytes) change.objectStore("files").put({ path, bytes });
      else change.objectStore("files").delete(path);
    }
  });
}

/** @param {[string, Uint8Array | undefined][]} entries */
function keep(...entries) {
  for (const [path, bytes] of entries) {
    if (bytes) files.set(path, bytes);
    else files.delete(path);
    if (bytes && path.includes("/answers-")) otherTabs.postMessage({ path, bytes });
  }
  const writes = entries.some(([, bytes]) => bytes);
  // After a write has failed, an old file may be the only copy of what it holds.
  const removals = () => entries.filter(([path]) => !files.has(path));
  const work = writes ? transact(entries) : changes.then((isSafe) => isSafe && transact(removals()));
  changes = Promise.all([changes, work.catch((error) => (noteFault(error), false))]).then((all) => all.every(Boolean));
  // Else Safari clears a site's storage after a week without a visit.
  if (writes) persisting ??= navigator.storage?.persist?.().catch(() => false);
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
  return (chosen.find(isLesson) ?? chosen.find(({ name }) => !name.endsWith(".node")) ?? chosen.at(0))?.name;
}

/** @type {Pick<PageHost, "read" | "rename" | "paths" | "write" | "lock" | "storageFault" | "choose">} */
export const disk = {
  read: (path) => files.get(path),
  rename(from, to) {
    const bytes = files.get(from);
    if (bytes) keep([to, bytes], [from, undefined]);
    return Boolean(bytes);
  },
  paths: () => [...files.keys()].sort(),
  write(path, bytes) {
    if (path.startsWith(STORE)) keep([path, bytes]);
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
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
      // An iPad forgets an input that is in no document.
      document.querySelector("input[type=file]")?.remove();
      document.body.append(input);
      input.onchange = () => resolve(takeIn(input.files));
      input.oncancel = () => resolve(undefined);
      input.click();
    }),
};
