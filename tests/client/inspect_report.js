// Appended to a report by test_report.py. Replaces the page with JSON that says what the browser
// drew, and what it drew at each of `probes`, which are in the units of the first chart's axes.

// Reads the scale from the tick labels, as a person would.
function toPixels(chart, [x, y]) {
  const ticks = anchor =>
    [...chart.querySelectorAll(`:scope > text[text-anchor=${anchor}]`)]
      .map(text => ({ text, value: Number(text.textContent.replace("−", "-")) }))
      .filter(tick => !Number.isNaN(tick.value));
  const place = (value, [a, b], axis) => {
    const [from, to] = [a, b].map(tick => Number(tick.text.getAttribute(axis)));
    return from + ((value - a.value) / (b.value - a.value)) * (to - from);
  };
  const baseline = 4;
  return new DOMPoint(place(x, ticks("middle"), "x"), place(y, ticks("end"), "y") - baseline);
}

// The page's load waits for this image. Chromium's virtual time would not wait for a decode().
const element = document.querySelector("image");
const image = new Image();
if (element) image.src = element.getAttribute("href");

function mapOpacity(point) {
  if (!element) return null;
  const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
  canvas.drawImage(image, 0, 0);
  const cell = point.matrixTransform(DOMMatrix.fromMatrix(element.transform.baseVal[0].matrix).inverse());
  // The darkest of the pixels next to the point.
  const pixels = canvas.getImageData(Math.floor(cell.x) - 1, Math.floor(cell.y) - 1, 3, 3).data;
  return Math.max(...pixels.filter((_, i) => i % 4 === 3)) / 255;
}

// The legend's labels for the filled shapes at a point.
function shapesAt(chart, point) {
  const keys = [...chart.parentNode.querySelectorAll(":scope > path")];
  return [...chart.querySelectorAll(":scope > svg > path[fill-rule]")]
    .filter(path => path.isPointInFill(Object.assign(chart.parentNode.createSVGPoint(), { x: point.x, y: point.y })))
    .map(path => keys.find(key => key.getAttribute("stroke") === path.getAttribute("stroke")))
    .map(key => key.nextElementSibling.textContent);
}

function isCutOff(text) {
  const inner = text.getBoundingClientRect();
  const outer = text.closest("figure > svg").getBoundingClientRect();
  return inner.left < outer.left || inner.right > outer.right || inner.bottom > outer.bottom;
}

addEventListener("load", () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const charts = all(".chart");
  const points = probes.map(probe => toPixels(charts[0], probe));
  const seen = {
    text: document.body.innerText,
    tags: [...new Set(all("*").map(element => element.tagName.toLowerCase()))],
    scripts: all("script").length,
    requests: performance.getEntriesByType("resource").length,
    cut_off: all("figure > svg > text, .chart > text").filter(isCutOff).map(text => text.textContent),
    charts: Object.fromEntries(charts.map(chart => [
      chart.querySelector("[font-weight=bold]").textContent,
      all(":scope > svg > path:not([fill-rule])", chart).filter(path => path.getTotalLength() > 0).length,
    ])),
    shapes: points.map(point => shapesAt(charts[0], point)),
    map: points.map(mapOpacity),
  };
  document.body.innerHTML = "<pre></pre>";
  document.body.firstChild.textContent = JSON.stringify(seen);
});
