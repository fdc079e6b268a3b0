
// The reader's verdicts: giving them, keeping them in the browser, and writing verdicts.csv.
// Each is filed under the fields by which the file names its cell, and never under a position.

const judging = JSON.parse(byId("judging").textContent);
const ANSWERS = ["wrong", "real", "fine"];
const STORE = `cali-verdicts-${judging.key}`;
const [FORMULA, HARMLESS] = [judging.formula, judging.harmless].map((it) => new RegExp(it, "u"));

const keys = [];
function keyOf(subject) {
  const text = (field) => (field.codes ? field.texts[field.codes[subject]] : field[subject]);
  return (keys[subject] ??= JSON.stringify(judging.fields.map(text)));
}

const firstObeyed = judging.size - judging.obeyed.length;
const obeyed = new Map(judging.obeyed.map(([answer, value], k) => [keyOf(firstObeyed + k), { answer, value }]));
// `given` lies over `obeyed`; an entry without an answer takes one of those back.
const book = { given: new Map(), history: [], isSaved: true, isKept: true };

const wording = (verdict) => (verdict?.answer ? `${verdict.answer} ${verdict.value}` : "");
const isObeyed = (key) => wording(verdictOn(key)) === wording(obeyed.get(key));

function verdictOn(key) {
  const verdict = book.given.get(key) ?? obeyed.get(key);
  return verdict?.answer ? verdict : undefined;
}

function allVerdicts() {
  return [...new Set([...obeyed.keys(), ...book.given.keys()])].filter(verdictOn);
}

// A file that has changed its word on a cell since is newer than what the browser kept.
function isCurrent([key, verdict]) {
  return !obeyed.has(key) || [verdict.over, wording(verdict)].includes(wording(obeyed.get(key)));
}

function recall() {
  try {
    const kept = JSON.parse(localStorage.getItem(STORE)) ?? { given: [], isSaved: true };
    Object.assign(book, { given: new Map(kept.given.filter(isCurrent)), isSaved: kept.isSaved, history: [] });
  } catch {
    book.isKept = false;
  }
}

function keep(isSaved) {
  book.isSaved = isSaved;
  try {
    if (book.given.size) localStorage.setItem(STORE, JSON.stringify({ given: [...book.given], isSaved }));
    else localStorage.removeItem(STORE);
    book.isKept = true;
  } catch {
    book.isKept = false;
  }
}

function enter(key, verdict) {
  book.given.delete(key);
  if (verdict?.answer || (verdict && obeyed.has(key))) book.given.set(key, verdict);
}

// `place` is what the reader had chosen, to which undoing returns.
function give(cells, verdict, place) {
  book.history.push({ place, before: cells.map((key) => [key, book.given.get(key)]) });
  for (const key of cells) enter(key, { value: "", ...verdict, over: wording(obeyed.get(key)) });
  keep(false);
}

function undo() {
  const step = book.history.pop();
  for (const [key, verdict] of step.before) enter(key, verdict);
  keep(false);
  return step;
}

function csvCell(text) {
  const shown = FORMULA.test(text) && !HARMLESS.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(shown) ? `"${shown.replaceAll('"', '""')}"` : shown;
}

function csvText() {
  const lines = allVerdicts().map((key) => [...JSON.parse(key), verdictOn(key).answer, verdictOn(key).value]);
  return [[...judging.header, "verdict", "value"], ...lines].map((line) => `${line.map(csvCell).join(",")}\n`).join("");
}

function download() {
  // Without the mark, Excel takes UTF-8 for a legacy code page.
  const href = URL.createObjectURL(new Blob(["\ufeff", csvText()], { type: "text/csv" }));
  html("a", { href, download: "verdicts.csv" }).click();
  keep(true);
}

// As the file must have it. One value that its column cannot hold would have the whole file refused.
function checkedValue(text, allowed) {
  if (!text || allowed === "text") return { value: text };
  if (Array.isArray(allowed)) {
    const value = allowed.find((level) => level.toLowerCase() === text.toLowerCase());
    return value ? { value } : { problem: `Write one of ${allowed.slice(0, 12).join(", ")}.` };
  }
  if (allowed === "date") {
    const [, day] = /^(\d{4}-\d\d-\d\d)([ T]([01]\d|2[0-3])(:[0-5]\d){1,2})?$/.exec(text) ?? [];
    const exists = day && new Date(day).toJSON()?.startsWith(day);
    return exists ? { value: text } : { problem: "Write the date as year-month-day, such as 2025-03-14." };
  }
  const value = /^[-+]?[1-9]\d{0,2},\d{3}$/.test(text) ? "" : text.replace(",", ".");
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value) || !Number.isFinite(Number(value))) {
    return { problem: "Write a plain number, such as 1234.5." };
  }
  return allowed === "whole" && Number(value) % 1 ? { problem: "This column holds whole numbers." } : { value: String(Number(value)) };
}
