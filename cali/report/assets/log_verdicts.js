
// Verdicts on a log's episodes, which are known by their rank.

const episodes = Object.values(judging.episodes);
const subjectsOf = (some) => some.flatMap((episode) => episode.subjects);
const ofEvent = new Map(events.map((event) => [Number(event.dataset.event), []]));
for (const episode of episodes) ofEvent.get(episode.event)?.push(episode);
const chosenButton = () => document.querySelector("#list button[aria-current]");
const subjectsAt = (node) => judging.episodes[node.closest("[data-rank]").dataset.rank].subjects;

function wholeEvent(rank) {
  const its = ofEvent.get(judging.episodes[rank].event);
  const total = Number(buttonOf(rank).closest(".event").dataset.size);
  const count = its.length < total ? `${thousands(its.length)} of the` : "all";
  return { subjects: subjectsOf(its), words: `${count} ${thousands(total)} episodes of its event` };
}

function filtered() {
  const its = episodes.filter((episode) => matches(episode.name, episode.kinds));
  const hasFilter = byId("column-filter").value || byId("kind-filter").value;
  const unlisted = its.length - all("#list button").filter((it) => matches(it.dataset.column, it.dataset.kinds)).length;
  const remarks = [unlisted && `${thousands(unlisted)} not listed`, !judging.isWhole && `of the ${thousands(episodes.length)} that this page holds`];
  const words = `${judging.isWhole ? "all " : ""}${thousands(its.length)} episodes${hasFilter ? " that the filters show" : ""}`;
  return { subjects: subjectsOf(its), words: remarks.some(Boolean) ? `${words} (${remarks.filter(Boolean).join("; ")})` : words };
}

takeVerdicts({
  noun: "episode",
  place: () => (chosenButton() ? Number(chosenButton().dataset.rank) : undefined),
  show: (rank) => reveal(String(rank)),
  step(by) {
    const buttons = all(".event:not([hidden]) button").filter((it) => it === chosenButton() || matches(it.dataset.column, it.dataset.kinds));
    const next = buttons[buttons.indexOf(chosenButton()) + by];
    if (!next) return;
    const hadFocus = byId("list").contains(document.activeElement);
    const line = reveal(next.dataset.rank);
    if (hadFocus) line.focus({ preventScroll: true });
  },
  scopes: (rank) => [{ subjects: judging.episodes[rank].subjects, words: "this episode" }, wholeEvent(rank), filtered()],
  about(rank) {
    const { column, subjects } = judging.episodes[rank];
    const rows = Number(judging.fields[judging.header.indexOf("rows")][subjects[0]]);
    const name = byId("details").querySelector(`[data-rank="${rank}"] h3`).lastChild.textContent.trim();
    return { name, allowed: judging.trueValues[column], hint: rows > 1 ? "of every row" : undefined };
  },
  tags: () => [
    ...all("#list summary .verdict").map((tag) => [tag, subjectsOf(ofEvent.get(Number(tag.closest(".event").dataset.event)))]),
    ...all("#list button .verdict, #queue .verdict").map((tag) => [tag, subjectsAt(tag)]),
  ],
});
