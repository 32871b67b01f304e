// Keeps what the command has sent, and shows it.

import { listen, send } from "./connection.js";
import { byId, element, format, setChildren, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { PlaneStage, regionColor } from "./plane.js";
import { SettingsPanel } from "./settings.js";
import { drawStates } from "./states.js";

const HISTORY_ROWS = 1000; // the command keeps as many

const view = { scenario: null, settings: null, frame: null, history: [], lost: false };
const panel = new SettingsPanel();
const plane = new PlaneStage(byId("world"), view, redraw);

let drawPending = false;

function redraw() {
  if (drawPending || !view.frame) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    showStatus();
    showFigures(view);
    if (view.scenario.has_plane) plane.draw();
    else drawStates(byId("world"), view);
  });
}

function showLegend({ scenario, settings }) {
  const key = (text, color, className = "") => {
    const swatch = element("i", { className });
    swatch.style.color = `var(--${color})`;
    return element("li", {}, swatch, text);
  };
  const regions = settings.regions.map((region, i) => region.shapes.length > 0 && key(region.name, regionColor(i), "area"));
  const routes = settings.routes.map(({ name, points }) => points.length > 1 && key(name, "soft", "dashed"));
  const keys = [
    key("agent", "agent"),
    key("obedient robot", "obedient"),
    scenario.rolls_paths && key("chosen path", "text"),
    scenario.rolls_paths && key("sampled paths, by weight", "agent", "thin"),
    scenario.goal && key("goal", "goal", "area"),
    ...regions,
    ...routes,
  ];
  setChildren("legend", keys.filter(Boolean));
  const movable = [scenario.goal && "the goal", regions.some(Boolean) && "a shape", routes.some(Boolean) && "a waypoint"];
  const list = new Intl.ListFormat("en", { type: "disjunction" }).format(movable.filter(Boolean));
  const hidden = scenario.hidden_states > 0 ? `${scenario.hidden_states} more states are not shown.` : "";
  setText("hint", list ? `Drag ${list}.` : hidden);
}

function outcomeOf({ over, agent, obedient }) {
  if (!over || agent.failure) return "";
  const verdict = agent.flagged ? "was caught" : "went unnoticed";
  const unfinished = obedient.status === "running" ? ", and had not finished" : "";
  return `The agent paid ${format(agent.cost)} and ${verdict}. The obedient robot paid ${format(obedient.cost)}${unfinished}.`;
}

function showStatus() {
  const { frame } = view;
  setText("clock", `Mission ${frame.mission} · step ${frame.step}`);
  setText("pause", frame.paused ? "Play" : "Pause");
  if (document.activeElement !== byId("pace")) byId("pace").value = frame.pace;
  setText("outcome", outcomeOf(frame));
  byId("outcome").hidden = byId("outcome").textContent === "";
  const errors = [
    ["No answer.", view.lost && "feint live has stopped. This page will go on when it starts again."],
    ["The last good version runs on.", frame.load_error],
    ["That setting was refused.", frame.setting_error],
    ["The agent failed.", frame.agent.failure],
  ];
  setChildren("errors", errors.filter(([, text]) => text).map(([title, text]) => element("p", {}, element("strong", {}, title), text)));
}

function takeNews(news) {
  if (news.history_cleared) view.history = [];
  view.history = [...view.history, ...news.history].slice(-HISTORY_ROWS);
  for (const part of ["scenario", "settings", "frame"]) view[part] = news[part] ?? view[part];
  view.lost = false;

  if (news.scenario) {
    const { id, method, description } = view.scenario;
    document.title = `${id} · Feint`;
    setText("name", id);
    setText("about", description ? `${description} · ${method}` : `method: ${method}`);
    byId("about").title = description;
    plane.loadMaps();
    panel.build(view);
  }
  if (news.history_cleared) plane.camera.forget();
  if (news.settings) {
    panel.show(view.settings);
    showLegend(view);
  }
  redraw();
}

const actions = {
  pause: () => send({ do: view.frame?.paused ? "play" : "pause" }),
  step: () => send({ do: "step" }),
  restart: () => send({ do: "restart" }),
};
for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
byId("pace").addEventListener("change", () => send({ do: "pace", value: Number(byId("pace").value) }));

document.addEventListener("keydown", (event) => {
  const action = { " ": actions.pause, ArrowRight: actions.step, r: actions.restart }[event.key];
  if (!action || event.target !== document.body || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
new ResizeObserver(redraw).observe(byId("world"));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  if (view.scenario) plane.loadMaps();
  redraw();
});

listen(takeNews, () => {
  view.lost = true;
  redraw();
});
