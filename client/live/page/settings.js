// The sliders, and the settings as YAML.

import { send } from "./connection.js";
import { byId, element, fromJson, setText, toJson } from "./dom.js";

const POSITIONS = 1000;
const FEW_PARAMETERS = 12;
const COPIED_MS = 1500;

// A scale turns a slider's share of its travel into a round value, and a value into a share.
function logarithmic(low, high) {
  return {
    toValue: (share) => Number((low * (high / low) ** share).toPrecision(3)),
    toShare: (value) => Math.log(value / low) / Math.log(high / low),
  };
}

// It rounds by the size of the range and not of the value, which may be a coordinate far from 0.
function linear(low, high) {
  const LEAST_VALUES = 200;
  const spacing = 10 ** Math.floor(Math.log10((high - low) / LEAST_VALUES));
  return {
    toValue: (share) => Number((Math.round((low + share * (high - low)) / spacing) * spacing).toPrecision(15)),
    toShare: (value) => (value - low) / (high - low),
  };
}

const weightScale = (weight) => logarithmic(weight / 100, weight * 100);
const samplesScale = (samples) => logarithmic(Math.min(samples, 16), Math.max(samples, Math.min(30 * samples, 1e6)));

// From 0 to three times the value, so that a positive number stays so.
function parameterScale(value) {
  if (value === 0 || !Number.isFinite(value)) return linear(-1, 1);
  return linear(Math.min(0, 3 * value), Math.max(0, 3 * value));
}

// A range and a field for one number. A value that is typed may lie beyond the range, which follows it.
class Slider {
  constructor({ name, id, note, scaleFor, command, whole = false }) {
    Object.assign(this, { name, scaleFor });
    this.range = element("input", { type: "range", id, min: 0, max: POSITIONS });
    this.field = element("input", { type: "text", ariaLabel: `${name}, as a number`, spellcheck: false });
    this.row = element("div", { className: "slider" }, element("label", { htmlFor: id, title: name }, name), this.field, this.range);
    if (note) this.row.append(element("p", { className: "note" }, note));

    const ask = (value) => send({ ...command, value: toJson(whole ? Math.round(value) : value) }, id);
    this.range.addEventListener("input", () => ask(this.scale.toValue(this.range.value / POSITIONS)));
    this.range.addEventListener("pointerdown", () => (this.held = true));
    window.addEventListener("pointerup", () => (this.held = false));
    this.field.addEventListener("change", () => {
      const text = this.field.value.trim().replace(/^([+-]?)\.?inf$/i, "$1Infinity");
      if (text === "" || Number.isNaN(Number(text))) this.field.value = this.text;
      else ask(Number(text));
      this.field.blur();
    });
  }

  show(setting) {
    const [value, original] = [setting.value, setting.original].map(fromJson);
    this.scale ??= this.scaleFor(original);
    const ROUNDING = 0.01;
    const share = this.scale.toShare(value);
    if (Number.isFinite(value) && !(share >= -ROUNDING && share <= 1 + ROUNDING)) this.scale = this.scaleFor(value);
    // A range that has the keyboard keeps its own place, or rounding could undo each key's step.
    const isNear = Math.abs(this.range.value / POSITIONS - share) < ROUNDING;
    if (!this.held && !(isNear && document.activeElement === this.range)) {
      this.range.value = POSITIONS * Math.min(Math.max(this.scale.toShare(value), 0), 1);
    }
    this.range.ariaValueText = this.text = String(setting.value);
    if (document.activeElement !== this.field) this.field.value = this.text;
    this.field.style.width = `${this.text.length + 2}ch`;
    this.row.classList.toggle("changed", value !== original);
  }
}

export class SettingsPanel {
  constructor() {
    byId("filter").addEventListener("input", () => this.filter());
    byId("reset").addEventListener("click", () => send({ do: "reset" }));
    byId("copy").addEventListener("click", () => this.copy());
  }

  // For a new scenario.
  build({ scenario, settings }) {
    const note = scenario.stealthy
      ? "The price of being noticed. Higher is more obedient."
      : `${scenario.method} ignores it. The supervisor uses it.`;
    this.weight = new Slider({ name: "λ (kl_weight)", id: "kl_weight", note, scaleFor: weightScale, command: { do: "kl_weight" } });
    this.samples = new Slider({ name: "samples", id: "samples", scaleFor: samplesScale, command: { do: "samples" }, whole: true });
    this.samples.row.hidden = !scenario.reads_samples;
    byId("controller").replaceChildren(this.weight.row, this.samples.row);

    // A coordinate of the goal can move each way by as much as the goal is from the start.
    const isGoal = (name) => scenario.goal?.includes(name);
    const originalOf = (name) => fromJson(settings.parameters.find((each) => each.name === name).original);
    const distance = Math.hypot(...(scenario.goal ?? []).map((name, axis) => originalOf(name) - scenario.start[axis]));
    const goalSize = distance > 0 && Number.isFinite(distance) ? distance : 1;
    const goalScale = (value) => (Number.isFinite(value) ? linear(value - goalSize, value + goalSize) : parameterScale(value));
    this.parameters = settings.parameters.map(({ name, uncertain }) => {
      const scaleFor = isGoal(name) ? goalScale : parameterScale;
      const note = uncertain && "The expected value. The true one is drawn when a mission starts.";
      return new Slider({ name, id: `parameter-${name}`, note, scaleFor, command: { do: "parameter", name } });
    });
    byId("parameters").replaceChildren(...this.parameters.map((slider) => slider.row));
    byId("parameters-card").hidden = this.parameters.length === 0;
    byId("filter").hidden = this.parameters.length <= FEW_PARAMETERS;
    this.filter();
  }

  show(settings) {
    this.weight.show(settings.kl_weight);
    this.samples.show(settings.samples);
    settings.parameters.forEach((setting, i) => this.parameters[i].show(setting));
    setText("yaml", settings.yaml);
  }

  filter() {
    const wanted = byId("filter").hidden ? "" : byId("filter").value.trim().toLowerCase();
    for (const { name, row } of this.parameters) row.hidden = !name.toLowerCase().includes(wanted);
  }

  // A browser lends its clipboard only to a page on loopback or with TLS. Elsewhere the text is selected.
  async copy() {
    try {
      await navigator.clipboard.writeText(byId("yaml").textContent);
      setText("copy", "Copied");
    } catch {
      byId("yaml").parentElement.open = true;
      getSelection().selectAllChildren(byId("yaml"));
      setText("copy", "Press Ctrl+C");
    }
    setTimeout(() => setText("copy", "Copy YAML"), COPIED_MS);
  }
}
