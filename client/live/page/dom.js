// Small helpers for elements and numbers. Text is only ever set as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Leaves an element alone if nothing has changed, so that its text can be selected.
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function setChildren(id, children) {
  const text = children.map((child) => child.textContent).join("");
  if (byId(id).textContent !== text) byId(id).replaceChildren(...children);
}

export function table(headings, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, { title: cell }, cell)));
  return element("table", {}, line("th", headings), ...rows.map((row) => line("td", row)));
}

// JSON has no infinity and no NaN, so they travel as "inf", "-inf" and null.
export function fromJson(value) {
  if (value === "inf" || value === "-inf") return value === "inf" ? Infinity : -Infinity;
  return value ?? NaN;
}

export function toJson(value) {
  if (Number.isFinite(value)) return value;
  return value > 0 ? "inf" : "-inf";
}

// For reading: three significant digits, or all the digits before the point.
export function format(json) {
  const value = fromJson(json);
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 0 && size < 1e-3)) return value.toExponential(1);
  return size >= 100 ? Math.round(value).toLocaleString("en") : String(Number(value.toPrecision(3)));
}
