// Checks the browser, downloads the program with a progress bar, and starts it.

import start from "./cloudsketch.js";
import { show_message } from "./page.js";
import { open_store } from "./store.js";

const DESKTOP = "The desktop program of CloudSketch does the same without a browser.";

/** @returns {string | undefined} What this browser lacks, and what to do about it. */
function missingFeature() {
  if (typeof WebAssembly !== "object" || typeof DecompressionStream !== "function") {
    return "This browser is too old for CloudSketch, or has WebAssembly turned off. Update it, or try another.";
  }
  const probe = document.createElement("canvas");
  const context = probe.getContext("webgl2") ?? probe.getContext("webgl");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  if (!context) {
    return "CloudSketch needs WebGL, which is turned off or missing in this browser. " +
      "Turn on graphics acceleration in its settings, or try another browser.";
  }
}

/**
 * The program is compressed in advance, since many hosts do not compress it. Some unpack it on the way.
 * @returns {Promise<ArrayBuffer>}
 */
async function downloadProgram() {
  const response = await fetch(new URL("cloudsketch.wasm.gz", import.meta.url));
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${response.url}`);
  const bar = document.querySelector("progress");
  const chunks = [];
  bar.max = Number(document.getElementById("cover").dataset.bytes);
  for (let reader = response.body.getReader(), chunk; !(chunk = await reader.read()).done; ) {
    chunks.push(chunk.value);
    bar.value += chunk.value.length;
  }
  const received = new Blob(chunks);
  const isGzip = new DataView(await received.slice(0, 2).arrayBuffer()).getUint16(0) === 0x1f8b;
  return new Response(isGzip ? received.stream().pipeThrough(new DecompressionStream("gzip")) : received).arrayBuffer();
}

document.getElementById("no-scripts").remove();
const missing = missingFeature();
if (missing) {
  show_message(`${missing}\n${DESKTOP}`);
} else {
  try {
    const program = await downloadProgram();
    // By now, the page that this one replaces has given up its lock.
    await open_store();
    await start({ module_or_path: program });
  } catch (error) {
    show_message(`CloudSketch could not load: ${error.message ?? error}.\nReload the page to try again.`);
  }
}
