// What outlasts the page, in IndexedDB: the files that were opened or saved, and copies of unsaved work.

/** @typedef {{path: string, bytes: Uint8Array, written: number}} StoredFile */
/** @typedef {{name: string, text: string, written: number}} StoredCopy */

/** Older folders are deleted at the start, unless unsaved work reads them. Marks given by hand stay. */
const MAX_FOLDERS = 40;
const MAX_BYTES = 200e6;
const LOCK = "cloudsketch copy ";

/** @type {IDBDatabase | undefined} */
let database;
/** @type {StoredFile[]} */
let files = [];
/** The copies that no tab held at the start. @type {Map<string, StoredCopy>} */
const leftBehind = new Map();
/** For each copy that this tab holds, what gives up its lock. @type {Map<string, () => void>} */
const claims = new Map();
let lastFolder = 0;
let writes = 0;
let isBroken = false;
/** @type {(cause: string) => void} */
let reportFailure;
/** @type {Promise<string>} */
const failure = new Promise((resolve) => (reportFailure = resolve));

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @param {"files" | "copies"} name @param {(store: IDBObjectStore) => void} edit */
function change(name, edit) {
  const fail = (/** @type {Error | null} */ error) => {
    isBroken = true;
    reportFailure(error?.name === "QuotaExceededError" ? "the browser's storage is full" : "the browser stores nothing for this page");
  };
  try {
    const transaction = database.transaction(name, "readwrite");
    edit(transaction.objectStore(name));
    writes += 1;
    transaction.oncomplete = () => (writes -= 1);
    transaction.onabort = () => ((writes -= 1), fail(transaction.error));
    transaction.commit?.();
  } catch (error) {
    fail(error);
  }
}

/** @param {string} path @returns {string} */
const folderOf = (path) => path.replace("/cloudsketch-links", "").split("/")[1];

/** @param {StoredFile[]} all @param {StoredCopy[]} copies @returns {StoredFile[]} Those that stay. */
function deleteOldFolders(all, copies) {
  /** @type {Map<string, number>} Sizes, the latest folder first. */
  const sizes = new Map();
  for (const file of all.sort((a, b) => b.written - a.written)) {
    sizes.set(folderOf(file.path), (sizes.get(folderOf(file.path)) ?? 0) + file.bytes.length);
  }
  let total = 0;
  const kept = new Set([...sizes].filter(([folder, size], index) => {
    const isRead = folder === "marks" || copies.some((copy) => new RegExp(`\\b${folder}\\b`).test(copy.text));
    return (((total += size) <= MAX_BYTES && index < MAX_FOLDERS) || isRead);
  }).map(([folder]) => folder));
  const old = all.filter((file) => !kept.has(folderOf(file.path)));
  if (old.length > 0) change("files", (store) => old.forEach((file) => store.delete(file.path)));
  return all.filter((file) => kept.has(folderOf(file.path)));
}

/** Without storage the program still runs, and its first write reports that. @returns {Promise<void>} */
export async function open_store() {
  try {
    const request = indexedDB.open("cloudsketch", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("files", { keyPath: "path" });
      request.result.createObjectStore("copies", { keyPath: "name" });
    };
    database = await resultOf(request);
    const all = (/** @type {string} */ name) => resultOf(database.transaction(name).objectStore(name).getAll());
    /** @type {[StoredFile[], StoredCopy[]]} */
    const [stored, copies] = [await all("files"), await all("copies")];
    // Only pages with HTTPS have locks. Elsewhere, the work of other open tabs is offered too.
    const held = (await navigator.locks?.query().catch(() => undefined))?.held.map((lock) => lock.name) ?? [];
    copies.filter((copy) => !held.includes(LOCK + copy.name)).forEach((copy) => leftBehind.set(copy.name, copy));
    lastFolder = stored.reduce((last, file) => Math.max(last, Number(/^\/\w+-(\d+)\//.exec(file.path)?.[1] ?? 0)), 0);
    files = deleteOldFolders(stored, copies);
  } catch {
    database = undefined;
  }
}

/** @returns {Promise<string>} The cause of the first write that fails. */
export function first_failure() {
  return failure;
}

/** @returns {boolean} Whether closing the tab now would lose work. */
export function is_writing() {
  return claims.size > 0 && (writes > 0 || isBroken);
}

/** @returns {StoredFile[]} */
export function take_stored_files() {
  return files.splice(0);
}

/** @param {string} path @param {Uint8Array} bytes */
export function store_file(path, bytes) {
  // A view of the program's memory would be stored with all of that memory.
  change("files", (store) => store.put({ path, bytes: bytes.slice(), written: Date.now() }));
}

/**
 * Each upload has a folder of its own, so that no model reads another's file of the same name.
 * @param {string} kind @returns {string}
 */
export function new_folder(kind) {
  lastFolder += 1;
  try {
    lastFolder = Math.max(lastFolder, Number(localStorage.getItem("cloudsketch folder")) + 1);
    localStorage.setItem("cloudsketch folder", String(lastFolder));
  } catch { /* Without storage, no other tab shares these folders. */ }
  return `/${kind}-${lastFolder}`;
}

/** @param {string} key @returns {string | undefined} What this tab noted before it was reloaded. */
export function remembered(key) {
  try { return sessionStorage.getItem(`cloudsketch ${key}`) ?? undefined; } catch { return undefined; }
}

/** @param {string} key @param {string | undefined} value */
export function remember(key, value) {
  try {
    value === undefined ? sessionStorage.removeItem(`cloudsketch ${key}`) : sessionStorage.setItem(`cloudsketch ${key}`, value);
  } catch { /* A reload then shows the start page. */ }
}

/** @returns {StoredCopy[]} */
export function copies_left_behind() {
  return [...leftBehind.values()];
}

/** @returns {string | undefined} */
export function copy_of_this_tab() {
  return remembered("copy");
}

/** @param {string} name @returns {string} */
function claim(name) {
  const released = new Promise((resolve) => claims.set(name, resolve));
  navigator.locks?.request(LOCK + name, () => released).catch(() => {});
  return name;
}

/** @returns {string} */
export function claim_new_copy() {
  return claim(crypto.getRandomValues(new Uint32Array(3)).join("-"));
}

/** @param {string} name @returns {boolean} */
export function claim_copy(name) {
  return leftBehind.delete(name) && claim(name) === name;
}

/** @param {string} name @param {string} text */
export function write_copy(name, text) {
  remember("copy", name);
  change("copies", (store) => store.put({ name, text, written: Date.now() }));
}

/** @param {string} name */
export function remove_copy(name) {
  change("copies", (store) => store.delete(name));
  claims.get(name)?.();
  claims.delete(name);
}
