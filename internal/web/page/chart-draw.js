// Draws the timing chart, after Figure 2 of Gu et al. 2010: each row's exposure from
// its RST pulse to its SEL pulse, and below them the two pins with their addresses.

import { clamp, formatTime } from "./common.js";

const margin = { left: 58, right: 10, top: 10, axis: 24 };
const lane = 22; // the height of each pin
const shades = ["#f5b52e", "#d8bc3a", "#b2c24d", "#88c368", "#62bf88", "#47b9a4", "#35b3bd"]; // from the shortest exposure to the longest
const pale = 0.16; // the frames before and after

export function plotOf({ clientWidth, clientHeight }) {
  return {
    left: margin.left, width: clientWidth - margin.left - margin.right,
    top: margin.top, height: clientHeight - margin.top - 2 * lane - margin.axis - 6,
  };
}

// Returns the least of 1, 2, 5, 10, 20, … that is at least v.
function niceStep(v) {
  const power = 10 ** Math.floor(Math.log10(Math.max(v, 1)));
  return power * [1, 2, 5, 10].find((digit) => digit * power >= v);
}

export function drawChart(canvas, timing, view) {
  const plot = plotOf(canvas);
  if (plot.width <= 0) return;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  const [from, to] = view.time, [first, last] = view.rows;
  const pitch = plot.height / (last - first);
  const chart = {
    pen, plot, timing, view, pitch,
    ink: (name) => style.getPropertyValue(`--${name}`),
    x: (time) => plot.left + plot.width * clamp((time - from) / (to - from), -0.1, 1.1),
    y: (row) => plot.top + (row - first) * pitch,
    pinsTop: plot.top + plot.height + 6,
  };
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `11px ${style.fontFamily}`;
  pen.textBaseline = "middle";

  drawAxes(chart);
  clipped(chart, plot.top, plot.height, () => {
    for (const frame of [-1, 1, 0]) drawFrame(chart, frame * timing.period, frame === 0 ? 1 : pale);
  });
  ["rst", "sel"].forEach((name, pin) => drawPin(chart, name, 2 * pin, chart.pinsTop + pin * lane));
}

function clipped({ pen, plot }, top, height, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(plot.left, top, plot.width, height);
  pen.clip();
  draw();
  pen.restore();
}

function write(pen, text, x, y, align, ink) {
  Object.assign(pen, { textAlign: align, fillStyle: ink });
  pen.fillText(text, x, y);
}

function drawAxes({ pen, plot, view, pitch, pinsTop, ink, x, y }) {
  const [from, to] = view.time, bottom = pinsTop + 2 * lane;
  const step = niceStep(((to - from) * 75) / plot.width);
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    pen.fillStyle = ink("raised");
    pen.fillRect(Math.round(x(time)), plot.top, 1, bottom - plot.top + 3);
    if (x(time) < plot.left + plot.width - 14) write(pen, formatTime(time, 10), x(time), bottom + 13, "center", ink("quiet"));
  }
  const every = niceStep(pitch >= 13 ? 1 : 26 / pitch);
  for (let row = Math.ceil((view.rows[0] - 0.5) / every) * every; row + 0.5 <= view.rows[1]; row += every) {
    write(pen, `row ${row + 0}`, plot.left - 8, y(row + 0.5), "right", ink("quiet"));
  }
}

// Bars of one colour make one path, so that rows thinner than a pixel blend evenly.
function drawFrame({ pen, timing, view, pitch, ink, x, y }, start, opacity) {
  const inks = [...shades, ink("rst"), ink("sel")], paths = inks.map(() => new Path2D());
  const range = Math.log(timing.longest / timing.shortest);
  const apart = pitch >= 6, height = apart ? 0.8 * pitch : pitch;
  const bar = (index, from, to, top, height, least) => paths[index].rect(x(start + from), top, Math.max(x(start + to) - x(start + from), least), height);

  for (let row = Math.floor(view.rows[0]); row < Math.min(view.rows[1], timing.rows.length); row++) {
    const [reset, open, close, done] = timing.rows[row];
    const shade = range < 0.05 ? 0 : Math.round(((shades.length - 1) * Math.log((close - open) / timing.shortest)) / range);
    const lower = apart ? 0.45 * height : height;
    bar(clamp(shade, 0, shades.length - 1), open, close, y(row) + height - lower, lower, 0);
    // A pulse stays in sight however short it is.
    bar(shades.length, reset, open, y(row), Math.max(height, 1), 2);
    bar(shades.length + 1, close, done, y(row), Math.max(height, 1), 2);
  }
  paths.forEach((path, i) => {
    Object.assign(pen, { fillStyle: inks[i], globalAlpha: opacity * (i < shades.length && !apart ? 0.85 : 1) });
    pen.fill(path);
  });
}

// Edge is the index, in a row, of the pin's rising edge.
function drawPin(chart, name, edge, top) {
  const { pen, plot, timing, view, ink, x } = chart;
  const high = top + 4, low = top + lane - 2;
  const linePixels = (plot.width * timing.line) / (view.time[1] - view.time[0]);
  write(pen, name.toUpperCase(), plot.left - 8, (high + low) / 2, "right", ink(name));
  clipped(chart, top, lane, () => {
    for (const frame of [-1, 0, 1]) {
      const pulses = timing.rows
        .map((edges, row) => ({ row, rise: x(frame * timing.period + edges[edge]), fall: x(frame * timing.period + edges[edge + 1]) }))
        .filter(({ rise, fall }) => fall > plot.left && rise < plot.left + plot.width);
      Object.assign(pen, { fillStyle: ink(name), globalAlpha: frame === 0 ? 0.9 : 2 * pale });
      pen.beginPath();
      for (const { rise, fall } of pulses) pen.rect(rise, high, Math.max(fall - rise, 1), low - high);
      pen.fill();
      if (linePixels >= 20) drawAddresses(chart, pulses, (high + low) / 2, ink(name));
    }
    Object.assign(pen, { fillStyle: ink(name), globalAlpha: 1 });
    pen.fillRect(plot.left, low, plot.width, 1);
  });
}

// An address goes inside its pulse, or else after it, if there is room before the next.
function drawAddresses({ pen, ink }, pulses, y, pinInk) {
  pulses.sort((a, b) => a.rise - b.rise).forEach(({ row, rise, fall }, i) => {
    const room = pen.measureText(row).width + 4;
    if (fall - rise >= room) write(pen, row, (rise + fall) / 2, y, "center", ink("well"));
    else if ((pulses[i + 1]?.rise ?? Infinity) - fall >= room) write(pen, row, fall + 3, y, "left", pinInk);
  });
}
