// Zooms and pans the timing chart. A view is a span of time, in nanoseconds, and a span of rows.

import { drawChart, plotOf } from "./chart-draw.js";
import { $, clamp, formatTime, say } from "./common.js";

const canvas = $("chart");
const advice = $("pointed").textContent;
const fewestRows = 12;

let timing = null;
let view = null;
let named = "frame"; // the view to keep when the scheme changes, or null for wherever the user is
let requested = false;

const lastEdge = (rows) => Math.max(...rows.map((edges) => edges[3]));

const views = {
  frame: () => ({ time: [0, 1.2 * lastEdge(timing.rows)], rows: [0, timing.rows.length] }),
  rows() {
    const first = timing.rows.slice(0, fewestRows);
    const from = Math.min(...first.map(([reset]) => reset)), to = lastEdge(first);
    return { time: [from - (to - from) / 30, to + (to - from) / 30], rows: [0, fewestRows] };
  },
  // Around a reset that falls in the readout, if any does, so that both pins are at work.
  pulses() {
    const closes = timing.rows.map((edges) => edges[2]), start = Math.min(...closes);
    const resets = timing.rows.map(([reset]) => reset).filter((reset) => reset >= start + 6 * timing.line);
    const at = resets.length > 0 ? Math.min(...resets) : start + 5 * timing.line;
    const row = Math.max(0, closes.findIndex((close) => close <= at && at < close + timing.line));
    return { time: [at - 6 * timing.line, at + 6 * timing.line], rows: [row - fewestRows / 2, row + fewestRows / 2] };
  },
};

export function showTiming(next) {
  timing = next;
  show(named ? views[named]() : view, named);
}

// Slides a span into 0..end.
function within([from, to], end) {
  const length = Math.min(to - from, end), start = clamp(from, 0, end - length);
  return [start, start + length];
}

function show({ time, rows }, name = null) {
  const whole = views.frame();
  view = { time: within(time, whole.time[1]), rows: within(rows, whole.rows[1]) };
  const zoomed = view.time[1] - view.time[0] < 0.999 * whole.time[1] || view.rows[1] - view.rows[0] < 0.999 * whole.rows[1];
  named = name ?? (zoomed ? null : "frame");
  canvas.classList.toggle("zoomed", zoomed);
  canvas.ariaLabel = `Timing chart of rows ${Math.floor(view.rows[0])} to ${Math.ceil(view.rows[1]) - 1}, ` +
    `from ${formatTime(view.time[0], 5)} to ${formatTime(view.time[1], 5)}. Plus and minus zoom; the arrows pan.`;
  redraw();
}

function redraw() {
  if (requested || !timing) return;
  requested = true;
  requestAnimationFrame(() => {
    requested = false;
    drawChart(canvas, timing, view);
  });
}

// Magnifies about a point, and then shifts. Both are given in shares of the plot.
function move(factor, [x, y] = [0.5, 0.5], [dx, dy] = [0, 0]) {
  if (!timing) return;
  const moved = ([from, to], about, shift, least) => {
    const length = Math.max((to - from) / factor, least);
    const start = from + about * (to - from) - (about + shift) * length;
    return [start, start + length];
  };
  show({ time: moved(view.time, x, dx, timing.line), rows: moved(view.rows, y, dy, fewestRows) });
}

// The chart is mostly empty, so the buttons and keys zoom towards the middle row's SEL, if that is in sight.
function zoom(factor) {
  if (!timing) return;
  const [from, to] = view.time, close = timing.rows[Math.floor((view.rows[0] + view.rows[1]) / 2)][2];
  move(factor, [from < close && close < to ? (close - from) / (to - from) : 0.5, 0.5]);
}

function act(action) {
  if (action === "in" || action === "out") zoom(action === "in" ? 2 : 0.5);
  else if (timing) show(views[action](), action);
}

function placeOf({ clientX, clientY }) {
  const box = canvas.getBoundingClientRect(), plot = plotOf(canvas);
  return [(clientX - box.left - plot.left) / plot.width, (clientY - box.top - plot.top) / plot.height];
}

function describe([, y]) {
  const row = timing && y >= 0 && y < 1 ? Math.floor(view.rows[0] + y * (view.rows[1] - view.rows[0])) : -1;
  if (row < 0) return say("pointed", advice);
  const [reset, open, close] = timing.rows[row];
  say("pointed", `Row ${row}: RST at ${formatTime(reset, 5)}, SEL at ${formatTime(close, 5)}, exposed ${formatTime(close - open, 5)}`);
}

for (const button of document.querySelectorAll("[data-zoom]")) button.onclick = () => act(button.dataset.zoom);

canvas.onkeydown = (event) => {
  const action = { "+": "in", "=": "in", "-": "out", 0: "frame" }[event.key];
  const shift = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, 0.1], ArrowDown: [0, -0.1] }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey || !(action || shift)) return;
  event.preventDefault();
  if (action) act(action);
  else move(1, undefined, shift);
};

// The wheel scrolls the page until the chart is clicked. A pinch on a touchpad comes with the Ctrl key.
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && document.activeElement !== canvas) return;
  event.preventDefault();
  move(2 ** (-clamp(event.deltaY, -40, 40) / 100), placeOf(event));
}, { passive: false });

const fingers = new Map();

canvas.onpointerdown = (event) => {
  canvas.setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, placeOf(event));
  describe(placeOf(event));
};

canvas.onpointermove = (event) => {
  const was = fingers.get(event.pointerId), now = placeOf(event);
  if (!was) return describe(now);
  const other = [...fingers.values()].find((place) => place !== was);
  fingers.set(event.pointerId, now);
  if (!other) return move(1, now, [now[0] - was[0], now[1] - was[1]]);
  const apart = ([x, y]) => Math.max(0.02, Math.hypot(x - other[0], y - other[1]));
  move(apart(now) / apart(was), other);
};

canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
canvas.onmouseleave = () => say("pointed", advice);
new ResizeObserver(redraw).observe(canvas);
