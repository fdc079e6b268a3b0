
// Verdicts on a table's findings. A listed finding's subject is its place in `data.findings`.

const everySubject = judging.columns.map((_, subject) => subject);
const ofCause = new Map();
for (const subject of everySubject) {
  const cause = judging.causes[subject];
  if (!ofCause.has(cause)) ofCause.set(cause, []);
  ofCause.get(cause).push(subject);
}
data.findings.forEach((finding, subject) => (finding.subject = subject));

function howMany(subjects, total) {
  return subjects.length < total ? `${thousands(subjects.length)} of the ${thousands(total)}` : `all ${thousands(total)}`;
}

function sharingCause(cause) {
  const subjects = ofCause.get(cause) ?? [];
  return { subjects, words: `${howMany(subjects, judging.causeSizes[cause])} that share its cause` };
}

function filtered() {
  if (byId("search").value.trim()) {
    const subjects = list.matches.map((finding) => finding.subject);
    return { subjects, words: `the ${thousands(subjects.length)} listed that match` };
  }
  const [column, kind] = [byId("column-filter").value, byId("kind-filter").value];
  const repair = (k) => (judging.kinds[k] ? undefined : judging.applied[k] ? "repaired" : "proposed");
  const subjects = everySubject.filter((k) =>
    (!column || judging.columns[k] === Number(column)) && (!kind || [String(judging.kinds[k]), repair(k)].includes(kind)));
  const unlisted = subjects.length - list.matches.length;
  const words = `${howMany(subjects, countInTable())} ${column || kind ? "that the filters show" : "findings"}`;
  return { subjects, words: unlisted ? `${words} (${thousands(unlisted)} not listed)` : words };
}

function showFinding(subject) {
  const finding = data.findings[subject];
  if (!list.matches.includes(finding)) {
    byId("column-filter").value = byId("kind-filter").value = byId("search").value = "";
    refresh();
  }
  choose(list.matches.indexOf(finding));
}

const causeOf = (cell) => sharingCause(Number(cell.dataset.cause));
for (const cell of all("[data-cause]")) {
  const [{ subjects }, total] = [causeOf(cell), Number(cell.dataset.size)];
  if (subjects.length < total) cell.append(html("div", { class: "quiet" }, `covers ${howMany(subjects, total)}`));
  for (const button of all("[data-answer]", cell)) button.addEventListener("click", () => judge({ subjects }, true, button.dataset.answer));
}

takeVerdicts({
  noun: "finding",
  place: () => list.matches[list.chosen]?.subject,
  show: showFinding,
  step(by) {
    const hadFocus = byId("list").contains(document.activeElement);
    (hadFocus ? chooseAndFocus : choose)(list.chosen + by);
  },
  scopes: (subject) => [
    { subjects: [subject], words: "this finding" },
    ...(judging.causes[subject] < 0 ? [] : [sharingCause(judging.causes[subject])]),
    filtered(),
  ],
  about(subject) {
    const { column, row } = data.findings[subject];
    return { name: `${data.columns[column]}, ${data.rowName} ${row}`, allowed: judging.trueValues[column] };
  },
  tags: () => [
    ...all("#list .verdict").map((tag, k) => [tag, [list.matches[pageStart() + k].subject]]),
    ...all("#queue .verdict").map((tag, k) => [tag, [judging.questions[k]]]),
  ],
  paintGroups() {
    for (const cell of all("[data-cause]")) paintButtons(cell, covered(causeOf(cell).subjects, true));
  },
});
