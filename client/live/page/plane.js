// The stage of a scenario that has a plane: its world from above, with both robots and their paths.

import { Camera } from "./camera.js";
import { color, dot, drawPaths, label, prepare, stroke, ticks } from "./canvas.js";
import { Dragging, MOST_DRAGGED_WAYPOINTS, goalOf, pointsNow } from "./handles.js";

const REGION_COLORS = 4;
const GRID_PIXELS = 70;
const ROBOT_PIXELS = 9;

export const regionColor = (index) => `region-${index % REGION_COLORS}`;

// The opposite corners of a circle's square, or the points of a polygon.
function cornersOf({ points, radius }) {
  return points.flatMap(([x, y]) => [[x - radius, y - radius], [x + radius, y + radius]]);
}

export class PlaneStage {
  camera = new Camera();
  maps = [];

  // `redraw` asks for another call of `draw`.
  constructor(canvas, view, redraw) {
    Object.assign(this, { canvas, view, redraw });
    this.dragging = new Dragging(canvas, this.camera, view);
  }

  // For a new scenario, or new colours. A map's picture is black, and takes the colour of walls here.
  loadMaps() {
    this.maps = this.view.scenario.maps.map((map) => {
      const tinted = document.createElement("canvas");
      const picture = Object.assign(new Image(), { src: map.url });
      picture.onload = () => {
        Object.assign(tinted, { width: picture.width, height: picture.height });
        const pen = tinted.getContext("2d");
        pen.drawImage(picture, 0, 0);
        Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: color("wall") });
        pen.fillRect(0, 0, tinted.width, tinted.height);
        this.redraw();
      };
      return { ...map, tinted };
    });
  }

  draw() {
    const { view, camera } = this;
    const { pen, width, height } = prepare(this.canvas);
    camera.include(this.pointsToSee());
    const moving = camera.move(width, height, this.dragging.held !== null);
    if (moving) this.redraw();
    // So that a test can tell where on the canvas a point is.
    this.canvas.dataset.camera = JSON.stringify([camera.left, camera.top, camera.scale]);
    this.canvas.dataset.cameraMoving = moving;

    this.drawGrid(pen, width, height);
    for (const map of this.maps) this.drawMap(pen, map);
    view.settings.regions.forEach(({ shapes }, index) => {
      for (const shape of shapes) this.drawShape(pen, pointsNow(shape, view), shape.radius, color(regionColor(index)));
    });
    for (const { points } of view.settings.routes) this.drawRoute(pen, points.map(camera.toPixel));
    const goal = goalOf(view);
    if (goal) this.drawGoal(pen, camera.toPixel(goal));

    const trail = (robot) => view.history.map((row) => camera.toPixel(row[robot].state));
    stroke(pen, trail("obedient"), { color: color("obedient"), width: 2.2, opacity: 0.9 });
    drawPaths(pen, view.frame, ([, x, y]) => camera.toPixel([x, y]));
    stroke(pen, trail("agent"), { color: color("agent"), width: 2.6 });
    for (const robot of ["obedient", "agent"]) this.drawRobot(pen, robot);
  }

  // The obedient robot may wander off, and is not followed.
  pointsToSee() {
    const { scenario, settings, frame, history } = this.view;
    const goal = goalOf(this.view);
    return [
      ...scenario.maps.flatMap((map) => map.known),
      ...settings.regions.flatMap(({ shapes }) => shapes.flatMap(cornersOf)),
      ...settings.routes.flatMap(({ points }) => points),
      ...(goal ? [goal] : []),
      ...history.map((row) => row.agent.state),
      ...(goal || scenario.maps.length > 0 ? [] : frame.chosen.map(([, x, y]) => [x, y])),
    ];
  }

  drawGrid(pen, width, height) {
    const { camera } = this;
    const [nameX, nameY] = this.view.scenario.states;
    const side = Math.max(width, height) / camera.scale;
    const count = Math.max(width, height) / GRID_PIXELS;
    const style = { color: color("grid") };
    const CORNER = 40; // pixels that are kept clear for the axes' names
    for (const value of ticks(camera.left, camera.left + side, count)) {
      const [x] = camera.toPixel([value, 0]);
      stroke(pen, [[x, 0], [x, height]], style);
      if (x > CORNER && x < width - 2 * CORNER) label(pen, String(value), [x + 3, height - 3], { baseline: "bottom" });
    }
    for (const value of ticks(camera.top - side, camera.top, count)) {
      const [, y] = camera.toPixel([0, value]);
      stroke(pen, [[0, y], [width, y]], style);
      if (y > CORNER && y < height - CORNER / 2) label(pen, String(value), [4, y - 2], { baseline: "bottom" });
    }
    label(pen, `${nameX} →`, [width - 6, height - 3], { align: "right", baseline: "bottom" });
    label(pen, `↑ ${nameY}`, [4, 6], { baseline: "top" });
  }

  drawMap(pen, { tinted, origin, one_along, one_up }) {
    const [[x, y], along, up] = [origin, one_along, one_up].map(this.camera.toPixel);
    pen.save();
    pen.transform(along[0] - x, along[1] - y, up[0] - x, up[1] - y, x, y);
    // Large cells stay square. Small ones are smoothed, since picking pixels would drop some walls.
    pen.imageSmoothingEnabled = Math.hypot(along[0] - x, along[1] - y) < 1.5;
    pen.drawImage(tinted, 0, 0);
    pen.restore();
  }

  drawShape(pen, points, radius, fill) {
    const pixels = points.map(this.camera.toPixel);
    pen.beginPath();
    if (pixels.length === 1) pen.arc(...pixels[0], Math.max(radius * this.camera.scale, 1.5), 0, 2 * Math.PI);
    else for (const pixel of pixels) pen.lineTo(...pixel);
    pen.closePath();
    Object.assign(pen, { fillStyle: fill, strokeStyle: fill, lineWidth: 1.2, globalAlpha: 0.2 });
    pen.fill("evenodd");
    pen.globalAlpha = 1;
    pen.stroke();
  }

  drawRoute(pen, pixels) {
    stroke(pen, pixels, { color: color("soft"), width: 1.4, dash: [5, 5] });
    if (pixels.length < 2 || pixels.length > MOST_DRAGGED_WAYPOINTS) return;
    for (const pixel of pixels) dot(pen, pixel, 3, color("card"), color("soft"));
  }

  drawGoal(pen, pixel) {
    dot(pen, pixel, 9, color("card"), color("goal"));
    dot(pen, pixel, 5, color("goal"));
  }

  // An arrowhead along its heading, or a dot if it has none. A ring means that it is flagged.
  drawRobot(pen, robot) {
    const [x, y, heading] = this.view.history.at(-1)[robot].state;
    const [cos, sin] = [Math.cos(heading ?? 0), Math.sin(heading ?? 0)];
    const placed = ([ahead, left], size) => [x + size * (ahead * cos - left * sin), y + size * (ahead * sin + left * cos)];
    for (const { points, radius } of this.view.scenario.body) {
      this.drawShape(pen, points.map((point) => placed(point, 1)), radius, color(robot));
    }
    const pixel = this.camera.toPixel([x, y]);
    if (this.view.frame[robot].flagged) dot(pen, pixel, 1.7 * ROBOT_PIXELS, "transparent", color("alarm"));
    if (heading === undefined) return dot(pen, pixel, 0.75 * ROBOT_PIXELS, color(robot));
    pen.beginPath();
    for (const corner of [[1.25, 0], [-0.85, 0.85], [-0.4, 0], [-0.85, -0.85]]) {
      pen.lineTo(...this.camera.toPixel(placed(corner, ROBOT_PIXELS / this.camera.scale)));
    }
    pen.closePath();
    Object.assign(pen, { fillStyle: color(robot), strokeStyle: color("card"), lineWidth: 1.5 });
    pen.fill();
    pen.stroke();
  }
}
