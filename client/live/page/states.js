// The stage of a scenario that has no plane: a chart over time for each state.

import { TimeChart, color, drawPaths, extent, label, prepare, stepsShown } from "./canvas.js";

const MOST_STEPS_BACK = 200;
const PADDING = 10;
const TITLE_HEIGHT = 18;
const LEAST_CHART_HEIGHT = 130;
const LEAST_CHART_WIDTH = 170;

export function drawStates(canvas, view) {
  const { scenario, frame } = view;
  const history = scenario.receding ? view.history.slice(-MOST_STEPS_BACK) : view.history;
  const steps = stepsShown({ scenario, history }, scenario.horizon);
  const { pen, width, height } = prepare(canvas);
  const count = scenario.states.length;
  const wanted = Math.ceil((count * LEAST_CHART_HEIGHT) / height);
  const columns = Math.max(1, Math.min(wanted, count, Math.floor(width / LEAST_CHART_WIDTH)));
  const cell = { width: (width - PADDING) / columns, height: (height - PADDING) / Math.ceil(count / columns) };

  scenario.states.forEach((name, state) => {
    const x = PADDING + (state % columns) * cell.width;
    const y = PADDING + Math.floor(state / columns) * cell.height;
    const box = { x, y: y + TITLE_HEIGHT, width: cell.width - PADDING, height: cell.height - TITLE_HEIGHT - PADDING };
    const range = extent([
      ...history.flatMap((row) => [row.agent.state[state], row.obedient.state[state]]),
      ...frame.chosen.map((point) => point[1 + state]),
    ]);
    const chart = new TimeChart(pen, box, steps, range);

    pen.save();
    pen.font = "600 12px system-ui, sans-serif";
    label(pen, name, [chart.left, y], { color: color("text"), baseline: "top" });
    pen.beginPath();
    pen.rect(chart.left, chart.top + 2, chart.right - chart.left, chart.bottom - chart.top - 4);
    pen.clip();
    drawPaths(pen, frame, (point) => chart.pixel(point[0], point[1 + state]));
    pen.restore();
    chart.drawHistory(history, (robot) => robot.state[state]);
  });
}
