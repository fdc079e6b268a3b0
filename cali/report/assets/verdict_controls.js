
// The buttons and keys for verdicts. What is judged comes from `page`, which each report defines:
//   place()       the chosen finding or episode, or undefined
//   show(place)   chooses it
//   step(by)      chooses its neighbour in the list
//   scopes(place) what a verdict may cover: itself, then its groups; each has `words` and `subjects`
//   about(place)  its `name`, the true values that are `allowed`, and maybe a `hint` for their field
//   noun          what it calls one of them
//   paintGroups() if it has buttons of its own for groups
//   tags()        each element that shows a verdict, with the subjects that it stands for

const MOST_LISTED_VERDICTS = 200;
const controls = { page: null, scopes: [], inQueue: false, isBlank: true };
const scopeNumber = () => Number(byId("scopes").querySelector(":checked")?.value ?? 0);
const keysOf = (subjects) => [...new Set(subjects.map(keyOf))];
const say = (text) => (byId("said").textContent = byId("news").textContent = text);

// A verdict on a group leaves alone those that were given one by one.
const followsGroup = (key) => !verdictOn(key) || verdictOn(key).ofGroup;

function covered(subjects, ofGroup) {
  return keysOf(subjects).filter((key) => !ofGroup || followsGroup(key));
}

function sharedAnswer(cells) {
  const answers = new Set(cells.map((key) => verdictOn(key)?.answer));
  return answers.size === 1 ? [...answers][0] : undefined;
}

function paintButtons(within, cells) {
  const answer = sharedAnswer(cells);
  for (const button of all("[data-answer]", within)) {
    button.setAttribute("aria-pressed", button.dataset.answer === answer);
    button.disabled = !cells.length;
  }
}

function paintTag(tag, subjects) {
  const cells = keysOf(subjects);
  const [answer, judged] = [sharedAnswer(cells), cells.filter(verdictOn).length];
  tag.hidden = !judged;
  tag.textContent = !judged ? "" : answer ? `you: ${answer}` : `you: ${thousands(judged)} of ${thousands(cells.length)} judged`;
}

function paintChosen() {
  const { page, scopes } = controls;
  if (byId("judge")) byId("judge").hidden = !scopes.length;
  if (!scopes.length) return;
  const ofGroup = scopeNumber() > 0;
  const { subjects } = scopes[scopeNumber()];
  const cells = covered(subjects, ofGroup);
  const spared = keysOf(subjects).length - cells.length;
  paintButtons(byId("judge"), cells);
  byId("value").disabled = ofGroup;
  byId("value").value = ofGroup ? "" : (verdictOn(cells[0])?.value ?? "");
  byId("value").placeholder = page.about(page.place()).hint ?? "if known";
  remark(spared ? `${thousands(spared)} of them ${spared === 1 ? "keeps its" : "keep their"} own verdict.` : "");
}

function remark(text, isProblem = false) {
  byId("remark").textContent = text;
  byId("value").setAttribute("aria-invalid", isProblem);
}

function paintList() {
  if (!byId("given").open) return;
  const cells = allVerdicts().reverse();
  const lines = cells.slice(0, MOST_LISTED_VERDICTS).map((key) => {
    const fields = JSON.parse(key).filter((_, k) => judging.header[k] !== "checksum");
    const { answer, value } = verdictOn(key);
    const button = html("button", { type: "button", "aria-label": `Take back: ${fields.join(", ")}` }, "Take back");
    button.addEventListener("click", () => {
      give([key], {}, controls.page.place());
      paint("Took back 1 verdict.");
      byId("given").querySelector("summary").focus();
    });
    const texts = [...fields, answer, value, isObeyed(key) ? "yes" : "not yet"];
    return html("tr", {}, ...texts.map((text) => html("td", { title: text }, text)), html("td", {}, button));
  });
  byId("given").querySelector("tbody").replaceChildren(...lines);
  byId("unlisted").textContent = cells.length > lines.length ? `These are the latest ${lines.length}. The file holds them all.` : "";
}

const isUnsaved = () => !book.isSaved && ![...book.given.keys()].every(isObeyed);

function paint(news) {
  const count = allVerdicts().length;
  byId("bar").hidden = !(book.given.size || book.history.length);
  byId("given").hidden = !count;
  byId("tally").textContent = counted(count, "verdict") + (isUnsaved() ? ", not yet saved" : "");
  byId("undo").disabled = !book.history.length;
  for (const node of all(".if-kept")) node.hidden = !book.isKept;
  for (const node of all(".if-refused")) node.hidden = book.isKept;
  controls.isBlank &&= !count; // a page without verdicts opens without naming its cells
  if (!controls.isBlank) {
    for (const [tag, subjects] of controls.page.tags()) paintTag(tag, subjects);
    controls.page.paintGroups?.();
  }
  paintChosen();
  paintList();
  if (news) say(news);
}

function judge({ subjects, name }, ofGroup, answer, mayTakeBack = true) {
  const cells = covered(subjects, ofGroup);
  const isSame = sharedAnswer(cells) === answer;
  if (!cells.length || (isSame && !mayTakeBack)) return;
  give(cells, isSame ? {} : { answer, ofGroup }, controls.page.place());
  const spared = keysOf(subjects).length - cells.length;
  const what = ofGroup ? counted(cells.length, controls.page.noun) : name;
  paint(`${what}: ${isSame ? "verdict taken back" : answer}${spared ? `; ${thousands(spared)} with a verdict of their own left alone` : ""}.`);
}

function judgeChosen(answer, mayTakeBack) {
  const { page, scopes } = controls;
  if (!scopes.length) return;
  // A value in the field has had its say on leaving it, which a click on "wrong" must not reverse.
  if (answer === "wrong" && byId("value").value.trim()) return;
  judge({ ...scopes[scopeNumber()], name: page.about(page.place()).name }, scopeNumber() > 0, answer, mayTakeBack);
}

function enterValue() {
  const { page, scopes } = controls;
  const { name, allowed } = page.about(page.place());
  const cells = keysOf(scopes[0].subjects);
  const { value, problem } = checkedValue(byId("value").value.trim(), allowed);
  remark(problem ? `Not taken. ${problem}` : "", Boolean(problem));
  if (problem) return say(`${name}: the value was not taken. ${problem}`);
  if (value === (verdictOn(cells[0])?.value ?? "")) return;
  give(cells, { answer: "wrong", value }, page.place());
  paint(`${name}: wrong${value ? `, and truly ${value}` : ""}.`);
}

function onChosen() {
  const { page } = controls;
  const place = page.place();
  const scopes = place === undefined ? [] : page.scopes(place);
  controls.scopes = scopes.filter((scope, k) => k === 0 || scope.subjects.length > scopes[0].subjects.length);
  controls.inQueue = false;
  const choices = controls.scopes.map(({ words }, k) =>
    html("label", {}, html("input", { type: "radio", name: "scope", value: k, ...(k ? {} : { checked: "" }) }), ` ${words}`));
  byId("scopes").replaceChildren(...choices);
  all("#queue button").forEach((button, k) => setCurrent(button, judging.questions[k] === place));
  paint();
}

function ask(k) {
  controls.page.show(judging.questions[k]);
  controls.inQueue = true;
}

function stepBy(by) {
  const k = judging.questions.indexOf(controls.page.place()) + by;
  if (!controls.inQueue) controls.page.step(by);
  else if (k in judging.questions) {
    ask(k);
    all("#queue button")[k].focus({ preventScroll: true });
  } else if (by > 0) {
    controls.inQueue = false;
    say("That was the last of those to check first. Next goes on in the list.");
  }
}

function undoLast() {
  if (!book.history.length) return;
  const { place, before } = undo();
  const k = judging.questions.indexOf(place);
  if (controls.inQueue && k >= 0) ask(k);
  else if (place !== undefined && place !== controls.page.place()) controls.page.show(place);
  paint(`Undid ${counted(before.length, "verdict")}.`);
}

function nextScope() {
  const choices = all("#scopes input");
  if (!choices.length) return;
  choices[(scopeNumber() + 1) % choices.length].checked = true;
  paint(`The next verdict is on ${controls.scopes[scopeNumber()].words}.`);
}

const KEYS = {
  ...Object.fromEntries(ANSWERS.map((answer) => [answer[0], () => judgeChosen(answer, false)])),
  v: () => byId("value").select(),
  g: nextScope,
  u: undoLast,
  n: () => stepBy(1),
  p: () => stepBy(-1),
};

function onKey(press) {
  const isTyping = press.target.matches("select, textarea, input:not([type=radio], [type=checkbox])");
  const action = KEYS[press.key.toLowerCase()];
  if (!action || isTyping || press.ctrlKey || press.metaKey || press.altKey || !byId("keys").checked) return;
  press.preventDefault();
  action();
  byId("judge").scrollIntoView({ block: "nearest" }); // no verdict is given out of sight
}

function save() {
  download();
  paint(`Saved ${counted(allVerdicts().length, "verdict")} among your downloads.`);
  byId("verdicts").scrollIntoView({ block: "nearest" });
}

function setUpChosen() {
  for (const button of all("#judge [data-answer]")) button.addEventListener("click", () => judgeChosen(button.dataset.answer));
  for (const button of all("#judge [data-step]")) button.addEventListener("click", () => stepBy(Number(button.dataset.step)));
  all("#queue button").forEach((button, k) => button.addEventListener("click", () => {
    ask(k);
    byId("judge").scrollIntoView({ block: byId("judge").offsetTop > byId("list").offsetTop ? "start" : "nearest" });
  }));
  byId("scopes").addEventListener("change", paintChosen);
  byId("value").addEventListener("change", enterValue);
  byId("value").addEventListener("keydown", (press) => {
    if (press.key !== "Enter" && press.key !== "Escape") return;
    press.preventDefault();
    if (press.key === "Enter") enterValue();
    else paintChosen();
    if (byId("value").getAttribute("aria-invalid") !== "true") byId("judge").focus();
  });
  document.addEventListener("keydown", onKey);
  document.addEventListener("chosen", onChosen);
  onChosen();
}

function takeVerdicts(page) {
  controls.page = page;
  recall();
  for (const button of all(".save")) button.addEventListener("click", save);
  byId("undo").addEventListener("click", undoLast);
  byId("given").addEventListener("toggle", paintList);
  window.addEventListener("storage", (change) => {
    if (change.key !== STORE) return;
    recall(); // the same report in another tab
    paint();
  });
  window.addEventListener("beforeprint", () => {
    byId("given").open = true;
    paintList();
  });
  window.addEventListener("beforeunload", (leaving) => {
    if (!book.isKept && isUnsaved()) leaving.preventDefault();
  });
  if (byId("judge")) setUpChosen();
  else paint(); // verdicts have left no finding
}
