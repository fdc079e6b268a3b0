// Choosing among a log's events and their episodes. The page holds them all, already drawn.

const SMALLEST_GRAPH_SCALE = 0.72;
const TICK_GAP = 8; // pixels
const events = all(".event");
const shownEvents = () => all(".event:not([hidden])");
const buttonOf = (rank) => byId("list").querySelector(`button[data-rank="${rank}"]`);

function choose(rank) {
  const event = buttonOf(rank)?.closest(".event");
  for (const detail of all("#details article")) detail.hidden = detail.dataset.rank !== rank;
  for (const node of all("#list button, .span[data-rank]")) setCurrent(node, node.dataset.rank === rank);
  for (const other of events) setCurrent(other, other === event);
  for (const span of all(".span")) span.classList.toggle("together", span.dataset.event === event?.dataset.event);
  document.dispatchEvent(new Event("chosen"));
}

function matches(columns, kinds) {
  const [column, kind] = [byId("column-filter").value, byId("kind-filter").value];
  return (!column || columns.split("\t").includes(column)) && (!kind || kinds.split(" ").includes(kind));
}

// Its worst episode among those that the filters ask for.
function chooseEvent(event) {
  const buttons = event ? all("button", event) : [];
  const wanted = buttons.find((button) => matches(button.dataset.column, button.dataset.kinds));
  choose((wanted ?? buttons[0])?.dataset.rank);
}

function arrange() {
  const key = byId("order").value;
  for (const event of [...events].sort((a, b) => a.dataset[key] - b.dataset[key])) {
    event.hidden = !matches(event.dataset.columns, event.dataset.kinds);
    event.parentNode.append(event);
  }
  byId("none").hidden = shownEvents().length > 0;
  byId("list").scrollTop = 0;
  chooseEvent(shownEvents()[0]);
}

// Chooses an episode wherever it is, and gives the line of the list that shows it.
function reveal(rank) {
  const event = buttonOf(rank).closest(".event");
  if (event.hidden) {
    byId("column-filter").value = byId("kind-filter").value = "";
    arrange();
  }
  event.open ||= all("button", event).length > 1;
  choose(rank);
  const line = event.open ? buttonOf(rank) : event.querySelector("summary");
  const [box, frame] = [line, byId("list")].map((node) => node.getBoundingClientRect());
  byId("list").scrollTop += Math.min(box.top - frame.top, 0) || Math.max(box.bottom - frame.bottom, 0);
  return line;
}

function chooseOnTimeline(rank) {
  reveal(rank);
  byId("details").parentNode.scrollIntoView({ block: "nearest" });
}

function chooseLine(line) {
  if (line.dataset.rank) choose(line.dataset.rank);
  else chooseEvent(line.parentNode);
}

function step(press) {
  const move = { ArrowDown: 1, ArrowUp: -1 }[press.key];
  const lines = all(".event:not([hidden]) summary, .event[open]:not([hidden]) button");
  const next = move && lines[lines.indexOf(press.target) + move];
  if (!next) return;
  press.preventDefault();
  chooseLine(next);
  next.focus();
}

// How many labels fit depends on the window. Those with a date go first, as the others need them.
function thinTicks() {
  const taken = [];
  const lacksDate = (text) => /^\d\d:/.test(text.textContent);
  const texts = all(".ruler text").sort((a, b) => lacksDate(a) - lacksDate(b));
  for (const text of texts) {
    const box = text.getBoundingClientRect();
    const fits = taken.every((other) => box.left > other.right + TICK_GAP || box.right < other.left - TICK_GAP);
    text.parentNode.style.visibility = fits ? "" : "hidden";
    if (fits) taken.push(box);
  }
}

function highlight(column) {
  for (const edge of all("#graph .edge")) {
    const near = edge.dataset.ends.split(" ").includes(column);
    edge.classList.toggle("near", near);
    edge.classList.toggle("far", column !== null && !near);
  }
}

if (events.length) {
  for (const line of all("#list summary, #list button")) line.addEventListener("click", () => chooseLine(line));
  for (const span of all(".span[data-rank]")) span.addEventListener("click", () => chooseOnTimeline(span.dataset.rank));
  for (const select of all(".filters select")) select.addEventListener("change", arrange);
  byId("list").addEventListener("keydown", step);
  arrange();
}
thinTicks();
window.addEventListener("resize", thinTicks);
for (const node of all("#graph .node")) {
  node.addEventListener("mouseenter", () => highlight(node.dataset.column));
  node.addEventListener("mouseleave", () => highlight(null));
}
const graph = byId("graph");
graph.style.maxWidth = "100%";
graph.style.minWidth = `${SMALLEST_GRAPH_SCALE * graph.viewBox.baseVal.width}px`;
