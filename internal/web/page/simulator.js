// The scheme editor. Each change starts a run on the server, whose results come one by one.

import { showTiming } from "./chart.js";
import { $, addChoice, clamp, formatRange, formatTime, request, say } from "./common.js";
import { presets } from "./presets.js";

const typingPause = 200;
const mediaTypes = { png: "image/png", gif: "image/gif", svg: "image/svg+xml" };

const form = $("scheme");
const fields = [...form.querySelectorAll("[name]")];
let running = null;
let timer;

export function startSimulator() {
  if (running) return;
  const radios = presets.map((preset) => Object.assign(addChoice("presets", preset.name, preset.name), { onchange: () => load(preset) }));
  form.oninput = () => {
    for (const radio of radios) radio.checked = false;
    say("preset-hint");
    restart(typingPause);
  };
  $("copy").onclick = copyCommands;
  setUpMagnifier();
  radios[0].click();
}

function load({ scheme, hint }) {
  for (const field of fields) field.value = scheme[field.name] ?? "";
  say("preset-hint", hint);
  restart(0);
}

function restart(delay) {
  const { meter, decode, readout, align, quality } = form.elements;
  readout.disabled = meter.value === "motion";
  align.disabled = meter.value !== "";
  quality.disabled = decode.value === "plain";
  if (align.disabled) align.value = readout.disabled ? "mid" : "";

  running?.abort();
  running = new AbortController();
  for (const id of ["ordinary", "coded", "decoded", "timing", "commands"]) $(id).classList.add("stale");
  $("results").ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(run, delay, running.signal);
}

async function run(signal) {
  const body = Object.fromEntries(fields.filter((field) => !field.disabled).map((field) => [field.name, field.value]));
  const commands = [];
  let failure = "The run was cut short.";
  say("running", "Working…");
  say("scheme-warning");
  try {
    for await (const event of events(await request("POST", "api/simulate", { body, signal }))) {
      if (signal.aborted) return;
      if (event.command) commands.push(event.command);
      if (event.warning) $("scheme-warning").append(event.warning, " ");
      if (event.timing) showSchedule(event.timing);
      if (event.file) showFile(event.file);
      if (event.error || event.done) failure = event.error;
    }
  } catch (error) {
    failure = error.message;
  }
  if (signal.aborted) return;
  if (commands.length > 0) showCommands(commands);
  say("running");
  say("scheme-error", failure);
  $("results").ariaBusy = "false";
}

// Yields a response's lines of JSON as they arrive.
async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read();
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

function showSchedule(timing) {
  showTiming(timing);
  say("scheme-error");
  say("timing-rate", `${Number((1e9 / timing.period).toPrecision(3))} fps`);
  say("timing-exposure", formatRange(timing.shortest, timing.longest));
  $("timing-exposure").classList.toggle("even", timing.longest < 1.05 * timing.shortest);
  say("timing-error", formatTime(timing.worstError));
  say("timing-parts", String(timing.subImages));
  $("timing").classList.remove("stale");
}

function showFile({ name, data }) {
  const [stem, ending] = name.split(".");
  const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const link = stem === "chart" ? $("chart-file") : $(stem).querySelector("a");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([bytes], { type: mediaTypes[ending] }));
  link.download = name;
  link.ariaLabel = `Save ${name}`;
  if (stem === "chart") return;
  $(stem).querySelector("img").src = link.href;
  $(stem).classList.remove("stale");
}

function showCommands(commands) {
  $("commands").replaceChildren(...commands.flatMap((command) => {
    const [, verb, rest] = command.match(/^(\S+ \S+)(.*)$/s);
    return [Object.assign(document.createElement("b"), { textContent: verb }), `${rest}\n`];
  }));
  $("commands").classList.remove("stale");
}

async function copyCommands() {
  getSelection().selectAllChildren($("commands"));
  // Over plain HTTP, only localhost has navigator.clipboard.
  const copied = await navigator.clipboard?.writeText($("commands").textContent).then(() => true, () => false) || document.execCommand("copy");
  say("copy", copied ? "Copied" : "Selected");
  setTimeout(say, 1500, "copy", "Copy");
}

// All three pictures magnify the spot that the pointer is on in any of them.
function setUpMagnifier() {
  const toggle = () => ($("magnify").ariaPressed = String($("pictures").classList.toggle("magnified")));
  $("magnify").onclick = toggle;
  for (const frame of $("pictures").querySelectorAll("div")) {
    frame.onclick = toggle;
    frame.onpointermove = frame.onpointerdown = ({ clientX, clientY }) => {
      const { left, top, width, height } = frame.getBoundingClientRect();
      const percent = (share) => `${clamp(100 * share, 0, 100)}%`;
      $("pictures").style.setProperty("--spot", `${percent((clientX - left) / width)} ${percent((clientY - top) / height)}`);
    };
  }
}
