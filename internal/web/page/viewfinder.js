// The live view, its histogram and its counts.

import { $, request, say, sleep } from "./common.js";
import { showSettings } from "./controls.js";
import { showGallery } from "./gallery.js";

// The server has news several times a second, so a longer silence is a broken link.
const patience = 10000;

let watching = null;
let drawnAt = [];

export function watch(on) {
  if (on === (watching !== null)) return;
  watching?.abort();
  watching = on ? new AbortController() : null;
  if (on) follow(watching.signal);
}

async function follow(stopped) {
  for (let serial = 0; !stopped.aborted; ) {
    try {
      const response = await request("GET", `api/view?after=${serial}`, { signal: AbortSignal.timeout(patience) });
      const news = await response.formData();
      const status = JSON.parse(news.get("status"));
      if (news.has("picture")) await draw(news.get("picture"));
      serial = status.serial;
      say("offline");
      showStatus(status);
    } catch {
      if (stopped.aborted) return;
      serial = 0;
      say("offline", "rowcam serve does not answer. Trying again…");
      cover("No connection");
      for (const id of ["rate", "shown"]) say(id, "–");
      await sleep(1000);
    }
  }
}

async function draw(jpeg) {
  const picture = await createImageBitmap(jpeg);
  const view = $("view");
  if (view.width !== picture.width || view.height !== picture.height) {
    Object.assign(view, { width: picture.width, height: picture.height });
  }
  view.getContext("2d").drawImage(picture, 0, 0);
  picture.close();
  drawnAt.push(performance.now());
}

// Dims the last picture behind a message, so that it cannot pass for a live one.
function cover(message) {
  $("waiting").hidden = !message;
  say("waiting", message);
}

function showStatus(status) {
  const seconds = 2;
  drawnAt = drawnAt.filter((time) => time > performance.now() - 1000 * seconds);
  say("rate", `${status.frames_per_second.toFixed(1)} fps`);
  say("shown", `${(drawnAt.length / seconds).toFixed(0)} fps`);
  say("frames", status.frames.toLocaleString("en"));
  say("dropped", status.dropped.toLocaleString("en"));
  $("dropped").classList.toggle("bad", status.dropped > 0);
  say("reason", status.reason && `The last dropped frame: ${status.reason}.`);
  say("camera-error", status.error ? `The camera has stopped, and will be tried again: ${status.error}` : status.button_error);
  cover(status.picture ? "" : status.error ? "No picture" : "Starting the camera…");
  if (status.picture) showHistogram(status.picture.histogram, status.settings.mode);
  showSettings(status);
  showGallery(status.gallery_changes);
}

// Heights are logarithmic: linear counts heap up in the shadows, and hide the highlights.
function showHistogram(bins, mode) {
  const top = Math.log1p(Math.max(...bins, 1));
  const steps = bins.map((count) => `V${(101 - (96 * Math.log1p(count)) / top).toFixed(1)}h1`);
  $("histogram").setAttribute("d", `M0 101${steps.join("")}V101`);
  const clipped = bins.at(-1) / Math.max(1, bins.reduce((sum, count) => sum + count));
  say("clipped", `${(100 * clipped).toFixed(1)}% clipped`);
  // HDR's long exposures are meant to clip.
  $("clipped").classList.toggle("bad", clipped > 0.05 && mode !== "hdr");
}
