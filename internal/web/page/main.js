// Starts the page, and switches between its two halves.

import { $, ask, say, sleep } from "./common.js";
import { setUpControls } from "./controls.js";
import { startSimulator } from "./simulator.js";
import { watch } from "./viewfinder.js";

async function askForFacts() {
  for (; ; await sleep(2000)) {
    try {
      return await ask("GET", "api/camera");
    } catch (error) {
      say("offline", error.message);
    }
  }
}

const facts = await askForFacts();
const pages = ["camera", "simulator"];

function showPage() {
  const page = pages.find((name) => location.hash === `#${name}`) ?? (facts.simulator ? "simulator" : "camera");
  for (const name of pages) {
    $(`${name}-page`).hidden = name !== page;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === page ? "page" : null;
  }
  say("offline");
  say("board", page === "simulator" ? "Coded rolling shutter, on the cycle-accurate emulator"
    : `${facts.board} · ${facts.width}×${facts.height}${facts.emulated ? " · emulated" : ""}`);
  // The camera runs only while somebody can see it.
  watch(page === "camera" && !document.hidden);
  if (page === "simulator") startSimulator();
}

setUpControls(facts);
addEventListener("hashchange", showPage);
document.addEventListener("visibilitychange", showPage);
showPage();
