// The graph, the list of findings and the table of fits.

const PAGE_SIZE = 15;
const SMALLEST_GRAPH_SCALE = 0.72;
const alphabet = new Intl.Collator("en", { numeric: true });
const ORDERS = {
  rank: (a, b) => a.rank - b.rank,
  row: (a, b) => alphabet.compare(a.row, b.row),
  column: (a, b) => alphabet.compare(data.columns[a.column], data.columns[b.column]),
  kind: (a, b) => a.kind - b.kind,
  recorded: (a, b) => a.values[0] - b.values[0],
  expected: (a, b) => a.values[1] - b.values[1],
};
const list = { key: "rank", direction: 1, matches: [], chosen: 0 };

function symbol(kind) {
  return html("span", { class: kind.name, "aria-hidden": "true" }, kind.symbol);
}

function repairTag(finding) {
  return html("span", { class: `repair ${finding.repair}` }, finding.repair);
}

function chance(probability) {
  return probability > 0.99 ? "over 99%" : `${Math.round(100 * probability)}%`;
}

function certainty(finding) {
  if (finding.judged) return "This is your word, which the model has not weighed.";
  if (finding.anomalous === null) return "";
  const anomalous = `By the model, the chance that an anomaly starts here is ${chance(finding.anomalous)}`;
  if (finding.share === null) return `${anomalous}.`;
  return `${anomalous}; if so, that of a ${data.kinds[finding.kind].words} is ${chance(finding.share)}.`;
}

function showDetail(finding) {
  byId("detail").hidden = !finding;
  if (!finding) return;
  const kind = data.kinds[finding.kind];
  byId("detail-title").replaceChildren(symbol(kind), ` ${data.columns[finding.column]}, ${data.rowName} ${finding.row}`);
  byId("sentence").textContent = finding.sentence;
  byId("outcome").hidden = !finding.repair;
  byId("outcome").replaceChildren(...(finding.repair ? [repairTag(finding), ` ${finding.outcome}`] : []));
  byId("certainty").textContent = certainty(finding);
  byId("plots").replaceChildren(...finding.panels.map((panel) => plot(panel, kind)));
  byId("plot-legend").style.display = finding.panels.length ? "" : "none";
  byId("plot-legend").replaceChildren(
    html("span", {}, symbol(kind), ` as recorded: ${finding.recorded}`),
    html("span", {}, `◇ ${finding.given ? "your value" : kind.name === "measurement" ? "best estimate" : "as expected"}: ${finding.expected}`),
    html("span", {}, html("span", { class: "point" }, "•"), ` ${data.background}`),
  );
}

function line(finding, place) {
  const kind = data.kinds[finding.kind];
  const cell = (text, attributes = {}) => html("td", { title: text, ...attributes }, text);
  const chosen = place === list.chosen;
  const button = html("button", { type: "button", "aria-label": `Show finding ${finding.rank}` }, thousands(finding.rank));
  const named = html("span", { class: "kind" }, symbol(kind), html("span", { class: "words" }, ` ${kind.words}`));
  const row = html(
    "tr",
    chosen ? { "aria-current": "true" } : {},
    html("td", {}, button),
    cell(finding.row),
    cell(data.columns[finding.column]),
    html("td", {}, named, ...(finding.repair ? [" ", repairTag(finding)] : []), " ", html("span", { class: "verdict", hidden: "" })),
    cell(finding.recorded, { class: "number" }),
    cell(finding.expected, { class: "number" }),
  );
  row.addEventListener("click", () => {
    chooseAndFocus(place);
    const stacked = byId("detail").parentNode.offsetTop > byId("list").offsetTop;
    if (stacked) byId("detail").parentNode.scrollIntoView();
  });
  return row;
}

function pageStart() {
  return list.chosen - (list.chosen % PAGE_SIZE);
}

function passesMenus({ column, kind, repair }) {
  const allows = (id, ...values) => ["", ...values].includes(byId(id).value);
  return allows("column-filter", String(column)) && allows("kind-filter", String(kind), repair);
}

// All findings, listed or not, counted by what the menus can tell apart.
function groups() {
  return data.counts.flatMap(([errors, ...others], column) => {
    const applied = data.applied?.[column] ?? 0;
    return [
      { column, kind: 0, repair: "repaired", count: applied },
      { column, kind: 0, repair: "proposed", count: errors - applied },
      ...others.map((count, k) => ({ column, kind: k + 1, count })),
    ];
  });
}

function countInTable() {
  return groups().filter(passesMenus).reduce((sum, group) => sum + group.count, 0);
}

function describePage(start, length) {
  const unlisted = countInTable() - data.findings.filter(passesMenus).length;
  const shown = length ? `${start + 1}–${start + length} of ${thousands(list.matches.length)}` : "No finding matches";
  return unlisted ? `${shown}; ${thousands(unlisted)} more are only in findings.csv` : shown;
}

function choose(place) {
  list.chosen = Math.max(Math.min(place, list.matches.length - 1), 0);
  const start = pageStart();
  const page = list.matches.slice(start, start + PAGE_SIZE);
  byId("list").tBodies[0].replaceChildren(...page.map((finding, k) => line(finding, start + k)));
  byId("shown").textContent = describePage(start, page.length);
  byId("previous").disabled = start === 0;
  byId("next").disabled = start + PAGE_SIZE >= list.matches.length;
  showDetail(list.matches[list.chosen]);
  document.dispatchEvent(new Event("chosen"));
}

function chooseAndFocus(place) {
  choose(place);
  document.querySelector("#list [aria-current] button").focus();
}

function refresh() {
  const wanted = byId("search").value.trim().toLowerCase();
  const mentions = (f) => [f.row, data.columns[f.column], f.recorded, f.recorded.replaceAll(",", ""), f.cause]
    .some((text) => text.toLowerCase().includes(wanted));
  list.matches = data.findings
    .filter((f) => passesMenus(f) && mentions(f))
    .sort((a, b) => list.direction * ORDERS[list.key](a, b));
  for (const head of all("#list th")) {
    const order = list.direction > 0 ? "ascending" : "descending";
    head.setAttribute("aria-sort", head.dataset.key === list.key ? order : "none");
  }
  choose(0);
}

function setUpList() {
  for (const head of all("#list th")) {
    head.addEventListener("click", () => {
      list.direction = list.key === head.dataset.key ? -list.direction : 1;
      list.key = head.dataset.key;
      refresh();
    });
  }
  byId("column-filter").addEventListener("change", refresh);
  byId("kind-filter").addEventListener("change", refresh);
  byId("search").addEventListener("input", refresh);
  byId("previous").addEventListener("click", () => choose(pageStart() - PAGE_SIZE));
  byId("next").addEventListener("click", () => choose(pageStart() + PAGE_SIZE));
  byId("list").tBodies[0].addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    chooseAndFocus(list.chosen + step);
  });
  refresh();
}

function listColumn(column) {
  if (!data.findings.length) return;
  byId("column-filter").value = column;
  byId("kind-filter").value = byId("search").value = "";
  refresh();
  byId("column-filter").focus({ preventScroll: true });
  byId("findings").scrollIntoView();
}

function highlightEdges(column) {
  for (const edge of all(".edge")) {
    const near = edge.dataset.ends.split(" ").includes(column);
    edge.classList.toggle("near", near);
    edge.classList.toggle("far", column !== null && !near);
  }
}

function squeezeName(node) {
  const name = node.querySelector(".name");
  const room = node.querySelector("rect").getAttribute("width") - 2 * name.getAttribute("x");
  if (name.getComputedTextLength() > room) filled(name, { textLength: room, lengthAdjust: "spacingAndGlyphs" }, []);
}

function setUpGraph() {
  // It shrinks to fit while its text stays legible, and scrolls from there on.
  const graph = byId("graph");
  graph.style.maxWidth = `max(100%, ${SMALLEST_GRAPH_SCALE * graph.viewBox.baseVal.width}px)`;
  for (const node of all(".node")) {
    const column = node.dataset.column;
    squeezeName(node);
    for (const type of ["mouseenter", "focus"]) node.addEventListener(type, () => highlightEdges(column));
    for (const type of ["mouseleave", "blur"]) node.addEventListener(type, () => highlightEdges(null));
    node.addEventListener("click", () => listColumn(column));
    node.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      listColumn(column);
    });
  }
}

function toggleFit(button) {
  const row = button.closest("tr");
  const open = button.getAttribute("aria-expanded") === "true";
  button.setAttribute("aria-expanded", !open);
  if (open) return row.nextElementSibling.remove();
  const plots = data.fits[button.dataset.column].map((panel) => plot(panel));
  const legend = html("p", { class: "legend" }, `The points are ${data.background}.`);
  row.after(html("tr", {}, html("td", { colspan: row.cells.length }, html("div", { class: "plots" }, ...plots), legend)));
}

setUpGraph();
if (data.findings.length) setUpList();
for (const button of all("#fits button")) button.addEventListener("click", () => toggleFit(button));
