// What the drawings share: colours, lines, round numbers and a chart over time.

import { format, fromJson } from "./dom.js";

export const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

// Clears a canvas and sizes it for the screen. Its pen then works in CSS pixels.
export function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio;
  if (canvas.width !== Math.round(width * ratio)) canvas.width = Math.round(width * ratio);
  if (canvas.height !== Math.round(height * ratio)) canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { lineJoin: "round", lineCap: "round", font: "11px system-ui, sans-serif" });
  return { pen, width, height };
}

export function stroke(pen, pixels, { color, width = 1, opacity = 1, dash = [] }) {
  pen.beginPath();
  for (const [x, y] of pixels) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: color, lineWidth: width, globalAlpha: opacity });
  pen.setLineDash(dash);
  pen.stroke();
  pen.setLineDash([]);
  pen.globalAlpha = 1;
}

export function dot(pen, [x, y], radius, fill, edge = color("card")) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: 1.5 });
  pen.fill();
  pen.stroke();
}

export function label(pen, text, [x, y], { color: fill = color("soft"), align = "left", baseline = "middle" } = {}) {
  Object.assign(pen, { fillStyle: fill, textAlign: align, textBaseline: baseline });
  pen.fillText(text, x, y);
}

// Multiples of 1, 2 or 5 times a power of ten, from low to high: at most about `count` of them.
export function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const spacing = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / spacing);
  const length = Math.max(0, Math.min(Math.floor(high / spacing) - first + 1, count + 1)) || 0;
  return Array.from({ length }, (_, i) => Number(((first + i) * spacing).toPrecision(12)));
}

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const tickText = (value) => (Math.abs(value) >= 1e4 && Math.abs(value) < 1e15 ? compact.format(value) : format(value));

// The least and greatest of the finite values.
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}

// The sampled paths, the lightest first, and then the chosen one. `project` takes a point of a path.
export function drawPaths(pen, frame, project) {
  const [agent, soft] = [color("agent"), color("soft")];
  for (const { weight, points } of [...frame.paths].sort((a, b) => a.weight - b.weight)) {
    const style = weight > 0 ? { color: agent, opacity: 0.07 + 0.33 * weight } : { color: soft, opacity: 0.14 };
    stroke(pen, points.map(project), style);
  }
  const chosen = frame.chosen.map(project);
  stroke(pen, chosen, { color: color("card"), width: 4.5, opacity: 0.7 });
  stroke(pen, chosen, { color: color("text"), width: 1.8 });
}

// Axes within a box of pixels, for steps from `steps[0]` to `steps[1]`.
export class TimeChart {
  constructor(pen, box, steps, [low, high]) {
    const AXIS_WIDTH = 38;
    const AXIS_HEIGHT = 15;
    const margin = high > low ? 0.06 * (high - low) : Math.abs(low) * 0.1 || 1;
    Object.assign(this, { pen, steps, low: low - margin, high: high + margin });
    Object.assign(this, { left: box.x + AXIS_WIDTH, right: box.x + box.width - 8 });
    Object.assign(this, { top: box.y + 4, bottom: box.y + box.height - AXIS_HEIGHT });

    for (const value of ticks(this.low, this.high, Math.max(3, (this.bottom - this.top) / 36))) {
      const [, y] = this.pixel(0, value);
      stroke(pen, [[this.left, y], [this.right, y]], { color: color("grid") });
      label(pen, tickText(value), [this.left - 5, y], { align: "right" });
    }
    for (const step of ticks(...steps, Math.max(2, (this.right - this.left) / 60)).filter(Number.isInteger)) {
      label(pen, String(step), [this.pixel(step, 0)[0], this.bottom + 3], { align: "center", baseline: "top" });
    }
  }

  // A value beyond the axis is drawn at its end.
  pixel(step, value) {
    const share = Math.min(Math.max((fromJson(value) - this.low) / (this.high - this.low), 0), 1);
    const along = (step - this.steps[0]) / (this.steps[1] - this.steps[0]);
    return [this.left + along * (this.right - this.left), this.bottom - share * (this.bottom - this.top)];
  }

  // A line for each robot. `valueOf` takes a robot's part of a row.
  drawHistory(history, valueOf) {
    for (const robot of ["obedient", "agent"]) {
      const pixels = history.map((row) => this.pixel(row.step, valueOf(row[robot])));
      stroke(this.pen, pixels, { color: color(robot), width: 2 });
      dot(this.pen, pixels.at(-1), 3.5, color(robot));
    }
  }
}

// The steps that a chart covers. It looks `ahead` of the robots, unless the mission's end is fixed.
export function stepsShown({ scenario, history }, ahead = 0) {
  const LEAST_STEPS = 50;
  const [first, last] = [history[0].step, history.at(-1).step];
  if (!scenario.receding) return [first, Math.max(scenario.horizon, first + 1)];
  return [first, Math.max(last + ahead, first + LEAST_STEPS)];
}
