// Mode, exposure, gain, focus and the shutter. All viewers share one camera, so they follow each other's changes.

import { $, addChoice, ask, clamp, formatRange, say } from "./common.js";

const hints = {
  plain: "One frame to a picture.",
  hdr: "Merges short and long exposures: in one coded frame, if the sensor has row control.",
  "low-light": "Fuses a short, noisy frame with a long, blurred one.",
  lucky: "Keeps the frames in which the gyroscope saw the camera stand still.",
  foveal: "The whole view, reduced, beside an inset in full detail.",
};

let facts;
let unsent = null; // changes that wait for the request before them
let sending = false;
let current = 0; // the serial of the first status that has our last change
let held = null; // the slider under a finger

// Sliders are logarithmic, and hold stops.
const dials = {
  exposure: { automatic: "0", write: (ns) => `${Math.round(ns)}ns` },
  gain: { automatic: 0, write: (gain) => gain },
};

export function setUpControls(cameraFacts) {
  facts = cameraFacts;
  for (const { name, refusal } of facts.modes) {
    const radio = addChoice("modes", name, name);
    Object.assign(radio, { disabled: Boolean(refusal), title: refusal ?? "", onchange: () => change({ mode: name }) });
  }
  setUpDial("exposure", facts.min_exposure_ns, Math.min(facts.max_exposure_ns, 1e9));
  setUpDial("gain", facts.min_gain, facts.max_gain);
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (held = null));

  $("focus").hidden = !facts.lens;
  setUpButton("focus", "Focusing…", async () => {
    const dioptres = (await ask("POST", "api/focus")).focus_dioptres;
    return dioptres < 0.05 ? "Focused at infinity" : `Focused at ${(1 / dioptres).toPrecision(2)} m`;
  });
  setUpButton("shutter", "Taking a photograph…", async () => `Saved ${(await ask("POST", "api/photos")).name}`);
}

function setUpDial(name, least, most) {
  const slider = $(name), auto = $(`${name}-auto`);
  Object.assign(slider, { min: Math.log2(least), max: Math.log2(most), value: Math.log2(least) });
  slider.disabled = auto.disabled = least >= most;
  const send = () => {
    const value = clamp(Number((2 ** slider.valueAsNumber).toPrecision(2)), least, most);
    change({ [name]: auto.checked ? dials[name].automatic : dials[name].write(value) });
  };
  auto.onchange = send;
  slider.onpointerdown = () => (held = slider);
  slider.oninput = () => {
    auto.checked = false;
    send();
  };
}

// A busy button keeps the keyboard's focus, which a disabled one would lose.
function setUpButton(id, doing, action) {
  const button = $(id);
  button.onclick = async () => {
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    say("command-error");
    say("progress", doing);
    try {
      say("progress", await action());
    } catch (error) {
      say("progress");
      say("command-error", error.message);
    }
    button.ariaDisabled = null;
  };
}

// Sends one request at a time, with all that has changed since the last.
async function change(settings) {
  unsent = { ...unsent, ...settings };
  if (sending) return;
  for (sending = true; unsent; ) {
    const body = unsent;
    unsent = null;
    try {
      current = (await ask("PUT", "api/settings", { body })).serial;
      say("command-error");
    } catch (error) {
      say("command-error", error.message);
    }
  }
  sending = false;
  // A restarted server counts from 0 again.
  setTimeout(() => (current = 0), 1000);
}

export function showSettings({ serial, settings, picture }) {
  if (picture) {
    showValue("exposure", formatRange(picture.shortest_exposure_ns, picture.longest_exposure_ns));
    showValue("gain", `×${picture.gain.toFixed(1)}`);
  }
  if (sending || serial < current) return;
  for (const radio of $("modes").querySelectorAll("input")) radio.checked = radio.value === settings.mode;
  say("mode-hint", hints[settings.mode]);
  showDial("exposure", settings.exposure === "0s", picture?.shortest_exposure_ns);
  showDial("gain", settings.gain === 0, picture?.gain);
}

function showValue(name, text) {
  say(`${name}-value`, text);
  $(name).ariaValueText = text;
}

function showDial(name, automatic, achieved) {
  const slider = $(name);
  if (slider === held) return;
  $(`${name}-auto`).checked = automatic;
  if (achieved && (automatic || slider !== document.activeElement)) slider.value = Math.log2(achieved);
}
