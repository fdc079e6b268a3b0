// Scatter plots in SVG.

const data = JSON.parse(document.getElementById("data").textContent);
const PLOT = { width: 290, height: 215, left: 56, right: 282, top: 10, bottom: 176 };
const MARKERS = {
  o: "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0",
  "^": "m0 -8l7.5 13h-15z",
  s: "m-5.5 -5.5h11v11h-11z",
};

function svg(tag, attributes = {}, ...children) {
  const namespace = document.getElementById("graph").namespaceURI;
  return filled(document.createElementNS(namespace, tag), attributes, children);
}

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "…" : text;
}

function numberTicks(low, high) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const rough = (high - low) / (size > 1e4 * (high - low) ? 3 : 5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const digits = Math.min(Math.max(Math.ceil(Math.log10(size / step)) + 1, 1), 15);
  const notation = size >= 1e15 || size < 1e-3 ? "scientific" : step >= 1e4 ? "compact" : "standard";
  const format = new Intl.NumberFormat("en", { notation, maximumSignificantDigits: digits });
  return Array.from({ length: 6 }, (_, k) => (Math.ceil(low / step) + k) * step)
    .filter((value) => value <= high)
    .map((value) => [value, value ? format.format(value) : "0"]);
}

function axis(series, [low, high, ...marks], start, end) {
  const place = (value) => +(start + ((value - low) / (high - low || 1)) * (end - start)).toFixed(1);
  const [first, last] = series.range;
  return {
    name: series.name,
    categorical: series.ticks !== null,
    low,
    high,
    place,
    marks: marks.map(place),
    ticks: series.ticks ?? (high > low ? numberTicks(low, high) : []),
    points: series.steps.map((step) => (step < 0 ? null : place(first + (step / data.steps) * (last - first)))),
  };
}

function frame(x, y) {
  const room = Math.max(Math.floor(42 / Math.max(x.ticks.length, 1)), 4);
  const longest = Math.max(...y.ticks.map(([, text]) => text.length));
  const parts = [];
  for (const [value, text] of x.ticks) {
    const at = x.place(value);
    const shown = x.categorical ? shortened(text, room) : text;
    parts.push(
      svg("path", { class: "grid", d: `M${at} ${PLOT.top}V${PLOT.bottom}` }),
      svg("text", { x: at, y: PLOT.bottom + 14, "text-anchor": "middle" }, shown),
    );
  }
  for (const [value, text] of y.ticks) {
    const at = y.place(value);
    const squeezed = text.length > 7 ? { textLength: (42 * text.length) / longest, lengthAdjust: "spacingAndGlyphs" } : {};
    parts.push(
      svg("path", { class: "grid", d: `M${PLOT.left} ${at}H${PLOT.right}` }),
      svg("text", { x: PLOT.left - 3, y: at + 3.5, "text-anchor": "end", ...squeezed }, text),
    );
  }
  const upright = `translate(9 ${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)`;
  parts.push(
    svg("text", { x: (PLOT.left + PLOT.right) / 2, y: PLOT.height - 9, "text-anchor": "middle" }, shortened(x.name, 36)),
    svg("text", { transform: upright, "text-anchor": "middle" }, shortened(y.name, 28)),
  );
  return parts;
}

function cloud(x, y) {
  // Several translucent paths, so that crowded places come out darker.
  const layers = Array(8).fill("");
  x.points.forEach((across, k) => {
    if (across !== null && y.points[k] !== null) layers[k % layers.length] += `M${across} ${y.points[k]}h0`;
  });
  return layers.map((d) => svg("path", { class: "points", d }));
}

function diagonal(x, y) {
  const [low, high] = [Math.max(x.low, y.low), Math.min(x.high, y.high)];
  const d = low < high ? `M${x.place(low)} ${y.place(low)}L${x.place(high)} ${y.place(high)}` : "";
  return svg("path", { class: "diagonal", d });
}

function marks(x, y, kind) {
  const [recorded, expected] = [0, 1].map((k) => `${x.marks[k]} ${y.marks[k]}`);
  return svg(
    "g",
    { class: kind.name },
    svg("path", { class: "link", d: `M${recorded}L${expected}` }),
    svg("path", { class: "expected", d: `M${expected}m0 -5.5l5.5 5.5l-5.5 5.5l-5.5 -5.5z` }),
    svg("path", { class: "recorded", d: `M${recorded}${MARKERS[kind.marker]}` }),
  );
}

function plot(panel, kind) {
  const x = axis(data.series[panel.series[0]], panel.x, PLOT.left, PLOT.right);
  const y = axis(data.series[panel.series[1]], panel.y, PLOT.bottom, PLOT.top);
  const attributes = { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": `${y.name} against ${x.name}` };
  const picture = svg("svg", attributes, ...frame(x, y), ...cloud(x, y));
  if (panel.diagonal) picture.append(diagonal(x, y));
  if (kind) picture.append(marks(x, y, kind));
  if (panel.beyond) picture.append(svg("text", { x: PLOT.right, y: 8, "text-anchor": "end" }, "a mark is off the scale, drawn at the edge"));
  return html("figure", {}, html("figcaption", { title: panel.title }, panel.title), picture);
}
