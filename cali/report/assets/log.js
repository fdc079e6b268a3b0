"use strict";
// Choosing among a log's episodes. The page holds them all, already drawn.

const SMALLEST_GRAPH_SCALE = 0.72;
const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const lines = all("#list tbody tr");
const shownLines = () => all("#list tbody tr:not([hidden])");

function choose(rank) {
  for (const detail of all("#details article")) detail.hidden = detail.dataset.rank !== rank;
  for (const node of [...lines, ...all(".span[data-rank]")]) {
    if (node.dataset.rank === rank) node.setAttribute("aria-current", "true");
    else node.removeAttribute("aria-current");
  }
}

function arrange() {
  const [column, kind, key] = ["column-filter", "kind-filter", "order"].map((id) => byId(id).value);
  for (const line of [...lines].sort((a, b) => a.dataset[key] - b.dataset[key])) {
    const ofKind = !kind || line.dataset.kinds.split(" ").includes(kind);
    line.hidden = !ofKind || (column !== "" && line.dataset.column !== column);
    line.parentNode.append(line);
  }
  byId("none").hidden = shownLines().length > 0;
  choose(shownLines()[0]?.dataset.rank);
}

function chooseOnTimeline(rank) {
  const line = lines.find((candidate) => candidate.dataset.rank === rank);
  if (line.hidden) {
    byId("column-filter").value = byId("kind-filter").value = "";
    arrange();
  }
  choose(rank);
  line.scrollIntoView({ block: "nearest" });
  byId("details").scrollIntoView({ block: "nearest" });
}

function step(event) {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const shown = shownLines();
  const next = move && shown[shown.findIndex((line) => line.hasAttribute("aria-current")) + move];
  if (!next) return;
  event.preventDefault();
  choose(next.dataset.rank);
  next.querySelector("button").focus();
}

function highlight(column) {
  for (const edge of all("#graph .edge")) {
    const near = edge.dataset.ends.split(" ").includes(column);
    edge.classList.toggle("near", near);
    edge.classList.toggle("far", column !== null && !near);
  }
}

if (lines.length) {
  for (const line of lines) line.addEventListener("click", () => choose(line.dataset.rank));
  for (const span of all(".span[data-rank]")) span.addEventListener("click", () => chooseOnTimeline(span.dataset.rank));
  for (const select of all(".filters select")) select.addEventListener("change", arrange);
  byId("list").addEventListener("keydown", step);
  arrange();
}
for (const node of all("#graph .node")) {
  node.addEventListener("mouseenter", () => highlight(node.dataset.column));
  node.addEventListener("mouseleave", () => highlight(null));
}
const graph = byId("graph");
graph.style.maxWidth = "100%";
graph.style.minWidth = `${SMALLEST_GRAPH_SCALE * graph.viewBox.baseVal.width}px`;
