// Which part of the plane is on the canvas. It widens to keep things in view, and does not jump.

import { extent } from "./canvas.js";

const MARGIN = 0.07; // of the size of what must be seen
const EASING = 0.15; // the share of the way that it moves in a frame

export class Camera {
  wanted = null; // [[least x, greatest x], [least y, greatest y]]
  shown = null;

  forget() {
    this.wanted = null;
  }

  include(points) {
    const all = this.wanted ? [...points, ...[0, 1].map((end) => this.wanted.map((axis) => axis[end]))] : points;
    this.wanted = [0, 1].map((axis) => extent(all.map((point) => point[axis])));
  }

  // Returns whether it has further to go.
  move(width, height, frozen) {
    const previous = this.shown ?? this.wanted;
    const share = frozen ? 0 : EASING;
    this.shown = previous.map((ends, axis) => ends.map((end, i) => end + share * (this.wanted[axis][i] - end)));
    const [spanX, spanY] = this.shown.map(([low, high]) => high - low);
    const margin = 2 * MARGIN * Math.max(spanX, spanY) || 1;
    this.scale = Math.min(width / (spanX + margin), height / (spanY + margin));
    const [middleX, middleY] = this.shown.map(([low, high]) => (low + high) / 2);
    this.left = middleX - width / 2 / this.scale;
    this.top = middleY + height / 2 / this.scale;
    const isFar = (end, axis, i) => Math.abs(end - this.wanted[axis][i]) * this.scale > 0.5;
    return !frozen && this.shown.some((ends, axis) => ends.some((end, i) => isFar(end, axis, i)));
  }

  toPixel = ([x, y]) => [(x - this.left) * this.scale, (this.top - y) * this.scale];
  toPlane = ([x, y]) => [this.left + x / this.scale, this.top - y / this.scale];

  // To the power of ten that is just finer than a pixel.
  round = (value) => Number(value.toFixed(Math.min(Math.max(Math.ceil(Math.log10(this.scale)), 0), 20)));
}
