// The things in the plane that can be dragged: the goal, the points of short routes, and shapes.

import { send } from "./connection.js";
import { fromJson } from "./dom.js";

const GRAB_PIXELS = 12;
export const MOST_DRAGGED_WAYPOINTS = 30;

export function goalOf({ scenario, settings }) {
  const parameters = scenario.goal?.map((name) => settings.parameters.find((each) => each.name === name));
  const goal = parameters?.map((parameter) => fromJson(parameter.value));
  return goal?.every(Number.isFinite) ? goal : null;
}

// A shape's points, where its velocity has taken them by now.
export function pointsNow(shape, { scenario, frame }) {
  const elapsed = frame.step - scenario.first_step;
  return shape.points.map(([x, y]) => [x + elapsed * shape.velocity[0], y + elapsed * shape.velocity[1]]);
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

// By the even-odd rule.
function isInside([x, y], corners) {
  const crosses = ([ax, ay], [bx, by]) => ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
  return corners.filter((corner, i) => crosses(corner, corners.at(i - 1))).length % 2 === 1;
}

// What is at a point: its `anchor`, and a function that asks for the anchor to be somewhere else.
function handleAt(point, view, reach) {
  const goal = goalOf(view);
  if (goal && distance(point, goal) <= reach) {
    const move = (to) => view.scenario.goal.forEach((name, i) => send({ do: "parameter", name, value: to[i] }, name));
    return { anchor: goal, move };
  }
  const mover = (kind, name, index) => ([x, y]) => send({ do: kind, name, index, x, y }, `${kind} ${name} ${index}`);
  for (const { name, points } of view.settings.routes) {
    if (points.length < 2 || points.length > MOST_DRAGGED_WAYPOINTS) continue;
    const index = points.findIndex((waypoint) => distance(point, waypoint) <= reach);
    if (index >= 0) return { anchor: points[index], move: mover("waypoint", name, index) };
  }
  for (const { name, shapes } of [...view.settings.regions].reverse()) {
    const index = shapes.findLastIndex((shape) => {
      const points = pointsNow(shape, view);
      return points.length > 1 ? isInside(point, points) : distance(point, points[0]) <= Math.max(shape.radius, reach);
    });
    if (index >= 0) return { anchor: shapes[index].points[0], move: mover("shape", name, index) };
  }
  return null;
}

export class Dragging {
  held = null;

  constructor(canvas, camera, view) {
    const pointOf = ({ clientX, clientY }) => {
      const { left, top } = canvas.getBoundingClientRect();
      return camera.toPlane([clientX - left, clientY - top]);
    };
    const under = (event) =>
      view.scenario?.has_plane ? handleAt(pointOf(event), view, GRAB_PIXELS / camera.scale) : null;

    canvas.addEventListener("pointerdown", (event) => {
      const handle = under(event);
      if (!handle) return;
      this.held = { ...handle, from: pointOf(event) };
      canvas.setPointerCapture(event.pointerId);
      canvas.style.cursor = "grabbing";
    });
    canvas.addEventListener("pointermove", (event) => {
      if (this.held) {
        const { anchor, from, move } = this.held;
        move(pointOf(event).map((value, i) => camera.round(anchor[i] + value - from[i])));
      } else {
        canvas.style.cursor = under(event) ? "grab" : "";
      }
    });
    canvas.addEventListener("lostpointercapture", () => {
      this.held = null;
      canvas.style.cursor = "";
    });
    // A finger scrolls the page, unless it is on a handle.
    canvas.addEventListener("touchstart", (event) => under(event.touches[0]) && event.preventDefault(), { passive: false });
  }
}
