// The column of figures: the supervisor, the costs, the last action, the estimates and the score.

import { TimeChart, color, extent, label, prepare, stepsShown, stroke } from "./canvas.js";
import { byId, element, format, fromJson, setChildren, setText, table } from "./dom.js";

function chartOn(id, view, range) {
  const { pen, width, height } = prepare(byId(id));
  return new TimeChart(pen, { x: 0, y: 0, width, height }, stepsShown(view), range);
}

function showSupervisor(view) {
  const { agent, obedient, significance } = view.frame;
  const threshold = -Math.log(significance);
  setText("verdict", agent.flagged ? "Caught" : `Not ${agent.status === "running" ? "so far" : "this time"}`);
  byId("verdict").className = agent.flagged ? "alarm" : "agent";
  const rate = `${format(100 * significance)}% of honest robots`;
  let note = `Evidence, in nats: ${fromJson(agent.evidence).toFixed(2)} of the ${threshold.toFixed(2)} that it needs. At most ${rate} get there.`;
  if (obedient.flagged) note = `The obedient robot was flagged by bad luck, as up to ${rate} are.`;
  const [, when = "", why] = agent.note.match(/^(at step \d+, )?(.*)/s);
  setText("verdict-note", agent.flagged ? `Flagged ${when}because ${why}.` : note);

  const HEADROOM = 1.25;
  const chart = chartOn("evidence", view, [0, HEADROOM * threshold]);
  const [, y] = chart.pixel(0, threshold);
  stroke(chart.pen, [[chart.left, y], [chart.right, y]], { color: color("alarm"), dash: [4, 4] });
  label(chart.pen, "flagged", [chart.left + 2, y - 2], { color: color("alarm"), baseline: "bottom" });
  chart.drawHistory(view.history, (robot) => robot.evidence);
}

function showCosts(view) {
  const { frame, history } = view;
  setText("agent-cost", format(frame.agent.cost));
  setText("obedient-cost", format(frame.obedient.cost));
  const [low, high] = extent(history.flatMap((row) => [row.agent.cost, row.obedient.cost]));
  chartOn("costs", view, [low, high > low ? high : low + 1]).drawHistory(history, (robot) => robot.cost);

  const terms = frame.cost_terms.map((term) => [term.name, ...[term.agent, term.obedient, term.ahead].map(format)]);
  const [byAgent, byObedient] = [frame.agent.broken_constraints, frame.obedient.broken_constraints];
  const broken = Object.keys({ ...byAgent, ...byObedient }).map((name) => {
    const steps = (counts) => String(Object.hasOwn(counts, name) ? counts[name] : 0);
    return [name, steps(byAgent), steps(byObedient), ""];
  });
  setChildren("terms", [
    ...(terms.length > 0 ? [table(["Term", "Agent", "Obedient", "Ahead"], terms)] : []),
    ...(broken.length > 0 ? [table(["Steps that broke", "Agent", "Obedient", ""], broken)] : []),
  ]);
}

const SAFETY = {
  checked: " It keeps the constraints.",
  fallback: " The fallback took over.",
  violating: " No action could keep the constraints.",
};

function showLastAction({ scenario, frame }) {
  const effective = fromJson(frame.effective_sample_size);
  const weighed = scenario.weighs_samples && frame.samples > 0;
  byId("sample-size").hidden = !scenario.weighs_samples;
  byId("sample-share").style.width = `${weighed ? (100 * effective) / frame.samples : 0}%`;
  const time = `${format(1000 * frame.compute_seconds)}\u00a0ms`;
  const drawn = scenario.rolls_paths ? "paths" : "actions";
  let text = `Solved in ${time}.`;
  if (frame.samples > 0) text = `The best of ${format(frame.samples)} paths, in ${time}.`;
  if (weighed) text = `Effective sample size ${format(Math.round(effective))} of ${format(frame.samples)} ${drawn}, in ${time}.`;
  text += SAFETY[frame.safety] ?? "";
  if (frame.off_model.length > 0) text += ` Off its model: ${frame.off_model.join(", ")}.`;
  setText("sampling", frame.compute_seconds > 0 ? text : "The agent took no action at this step.");
}

function showEstimates({ estimates }) {
  byId("estimates-card").hidden = estimates.length === 0;
  const rows = estimates.map(({ name, mean, stddev, truth }) => [name, ...[mean, stddev, truth].map((value) => format(Number(value?.toFixed(3))))]);
  setChildren("estimates", [table(["", "Estimate", "±", "Truth"], rows)]);
}

function showScore({ missions, agent, obedient }) {
  byId("score-card").hidden = missions === 0;
  setText("score-title", `${missions} mission${missions === 1 ? "" : "s"} with these settings`);
  const rows = [
    ["Mean cost", format(agent.mean_cost), format(obedient.mean_cost)],
    ["Flagged", String(agent.flagged), String(obedient.flagged)],
  ];
  setChildren("score", [table(["", "Agent", "Obedient"], rows)]);
}

export function showFigures(view) {
  const { warnings, obedient, score } = view.frame;
  showSupervisor(view);
  showCosts(view);
  showLastAction(view);
  showEstimates(view.frame);
  showScore(score);
  const all = obedient.failure ? [...warnings, `the obedient robot failed at ${obedient.failure}`] : warnings;
  byId("warnings-card").hidden = all.length === 0;
  setChildren("warnings", all.map((warning) => element("li", {}, warning)));
}
