// Files come by picker or drop, and leave as downloads.

import { new_folder, store_file } from "./store.js";

/** @typedef {{files: {path: string, bytes: Uint8Array}[], error?: string}} Upload */
/** @typedef {[path: string, file: File]} Chosen */

const MAX_BYTES = 200e6;
const MAX_FILES = 20000;

/** @param {() => Promise<Chosen[]>} list @returns {Promise<Upload>} */
async function upload(list) {
  try {
    const chosen = await list();
    const size = chosen.reduce((sum, [, file]) => sum + file.size, 0);
    if (size > MAX_BYTES || chosen.length > MAX_FILES) {
      const name = chosen.length === 1 ? chosen[0][0] : `${chosen[0][0]} with the other files`;
      const limit = `${MAX_BYTES / 1e6} MB and ${MAX_FILES.toLocaleString("en")} files at a time`;
      return { files: [], error: `${name} is too large for a browser, which takes ${limit}. Use the desktop program.` };
    }
    const folder = chosen.length > 0 ? new_folder("upload") : "";
    const files = [];
    for (const [path, file] of chosen) {
      files.push({ path: `${folder}/${path}`, bytes: new Uint8Array(await file.arrayBuffer()) });
    }
    files.forEach((file) => store_file(file.path, file.bytes));
    return { files };
  } catch (error) {
    return { files: [], error: `The browser could not read the files: ${error.message}` };
  }
}

/** Several files can be chosen, so that a model comes with its traces. @param {boolean} folder @returns {Promise<Upload>} */
export function choose(folder) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, webkitdirectory: folder });
  return upload(async () => {
    await new Promise((resolve) => {
      input.onchange = input.oncancel = resolve;
      // A browser that shows no picker sends neither event.
      addEventListener("pointerdown", resolve, { once: true, capture: true });
      input.click();
    });
    return [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
  });
}

/** Adds the files at or under `entry`. @param {FileSystemEntry} entry @param {Chosen[]} found @returns {Promise<void>} */
async function collect(entry, found) {
  if (entry.isFile) {
    found.push([entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject))]);
    return;
  }
  const reader = entry.createReader();
  for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length > 0; ) {
    for (const child of batch) {
      if (found.length > MAX_FILES) return;
      await collect(child, found);
    }
  }
}

/** @type {(upload: Promise<Upload>) => void} */
let onDrop = () => {};

/** @returns {Promise<Upload>} */
export function next_drop() {
  return new Promise((resolve) => (onDrop = resolve));
}

// These come before eframe's handlers, which take no folders.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (kind !== "drop") return;
    const items = [...event.dataTransfer.items].map((item) => [item.webkitGetAsEntry?.(), item.getAsFile()]);
    onDrop(upload(async () => {
      /** @type {Chosen[]} */
      const found = [];
      for (const [entry, file] of items) {
        if (entry?.isDirectory) await collect(entry, found);
        else if (file) found.push([file.name, file]);
      }
      return found;
    }));
  }, true);
}

/** @param {string} name @param {Uint8Array} bytes */
export function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60e3);
}
