// What a native window would do: the title, the full screen, the clipboard, keys, and messages in place of the window.

import { is_writing } from "./store.js";

const cover = document.getElementById("cover");
const channel = new MessageChannel();
/** @type {(() => void)[]} */
const waiting = [];
/** The keys that the program handles, so the browser must not. @type {Set<string>} */
const keptKeys = new Set();
let jobs = 0;
let atRisk = false;
let hasFailed = false;

/** @returns {HTMLCanvasElement} */
export function canvas() {
  return document.querySelector("canvas");
}

/**
 * Lets the browser draw and deliver input. A timer would do that too, but is slowed down in a hidden tab.
 * @returns {Promise<void>}
 */
export function next_task() {
  return new Promise((resolve) => {
    waiting.push(resolve);
    channel.port2.postMessage(null);
  });
}
channel.port1.onmessage = () => hasFailed || waiting.shift()();

/** @param {number} change In the number of background jobs. */
export function count_job(change) {
  jobs += change;
  canvas().setAttribute("aria-busy", String(jobs > 0));
}

/** @returns {string} The address of this page, without a link's fragment. */
export function site() {
  return location.href.split("#")[0];
}

/** @returns {string} */
export function fragment() {
  return location.hash.slice(1);
}

export function clear_fragment() {
  history.replaceState(null, "", site());
}

/** @returns {Promise<Event>} */
export function fragment_changed() {
  return new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
}

/** @param {string} title */
export function set_title(title) {
  document.title = title;
}

/** A browser may refuse, as in a frame. The presentation then fills the page. @param {boolean} on */
export function set_fullscreen(on) {
  (on ? document.documentElement.requestFullscreen?.() : document.exitFullscreen?.())?.catch(() => {});
}

/** @param {boolean} value Whether there is unsaved work of which no copy has been made. */
export function set_at_risk(value) {
  atRisk = value;
}
addEventListener("beforeunload", (event) => {
  if ((atRisk && !hasFailed) || is_writing()) event.preventDefault();
});

/** `navigator.clipboard` is missing on a page without HTTPS, and refused in most frames. @param {string} text */
export function copy_text(text) {
  const byCommand = () => {
    const fill = (/** @type {ClipboardEvent} */ event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
      event.stopImmediatePropagation();
    };
    addEventListener("copy", fill, true);
    const isCopied = document.execCommand("copy");
    removeEventListener("copy", fill, true);
    if (!isCopied) prompt("The browser did not let CloudSketch copy this. Copy it from here.", text);
  };
  navigator.clipboard ? navigator.clipboard.writeText(text).catch(byCommand) : byCommand();
}

/** @returns {Promise<string | undefined>} */
export async function clipboard_text() {
  return navigator.clipboard?.readText?.().catch(() => undefined);
}

/** @param {string} key As in `KeyboardEvent.key`. @param {boolean} withCommand Ctrl, or Cmd on a Mac. */
export function keep_key(key, withCommand) {
  keptKeys.add(`${withCommand} ${key.toLowerCase()}`);
}
addEventListener("keydown", (event) => {
  const isKept = keptKeys.has(`${event.ctrlKey || event.metaKey} ${event.key?.toLowerCase()}`);
  // AltGr, which types characters, counts as Ctrl and Alt on Windows.
  if (isKept && !event.altKey && cover.hidden) event.preventDefault();
}, true);

export function show_window() {
  cover.hidden = true;
  canvas().focus();
}

/** Covers the window with a message. The first one stays. @param {string} text */
export function show_message(text) {
  if (hasFailed) return;
  hasFailed = true;
  document.querySelector("progress").remove();
  document.getElementById("message").textContent = text;
  cover.hidden = false;
}

/** @param {string} cause */
export function show_failure(cause) {
  show_message(`CloudSketch has stopped: ${cause}.\nReload the page. Unsaved work is offered on the start page.`);
  // Work that made it fail must not be opened again unasked.
  try { sessionStorage.clear(); } catch { /* There is nothing to clear. */ }
  clear_fragment();
}

/** Memory that runs out ends the program without a panic. @param {unknown} error */
function onError(error) {
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) {
    show_failure("it probably ran out of memory. For a model or a file of this size, use the desktop program");
  }
}
addEventListener("error", (event) => onError(event.error));
addEventListener("unhandledrejection", (event) => onError(event.reason));
canvas().addEventListener("webglcontextlost", () => show_failure("the browser took away its graphics context"));
