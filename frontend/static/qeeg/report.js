// Saves the report's texts as they are typed, merging in what someone else has written meanwhile.

import { element, part } from "./dom.js";
import { changed } from "./forms.js";
import { getJson, send } from "./http.js";
import { both, merge } from "./merge.js";
import { beforeSending } from "./send.js";

const PAUSE_MS = 700;
const RETRY_MS = 5000;
const root = document.getElementById("texts");
const fields = [...root.querySelectorAll("textarea")];
// The server trims texts, so they are compared trimmed.
const stored = Object.fromEntries(fields.map((field) => [field.name, field.defaultValue.trim()]));
const unsaved = () => fields.filter((field) => field.value.trim() !== stored[field.name]);
let revision = root.dataset.revision;
let saving = Promise.resolve();
let timer;

function say(words, failed = false) {
  Object.assign(part(root, "saved"), { textContent: words, className: failed ? "push invalid" : "push" });
}

// By field: the other person's text, while the writer has yet to choose between the two.
const disputed = {};

function put(field, text, theirs) {
  const { value, selectionStart: caret } = field;
  field.value = text;
  const moved = text.startsWith(value.slice(0, caret)) ? caret : caret + text.length - value.length;
  field.setSelectionRange(moved, moved);
  stored[field.name] = theirs;
}

function ask(field, theirs, conflicts) {
  const box = root.querySelector(`[data-conflict="${field.name}"]`);
  const choose = (resolve) => () => {
    put(field, merge(stored[field.name], theirs, field.value, resolve), theirs);
    delete disputed[field.name];
    box.hidden = true;
    save();
  };
  const version = (whose, text) => element("p", {}, element("strong", {}, whose), element("span", { className: "written" }, text.trim() || "(deleted)"));
  const choices = { "Keep mine": (_, own) => own, "Use theirs": (other) => other, "Keep both": both };
  box.replaceChildren(
    element("p", {}, "Someone else has changed the same sentences. Your text is saved once you have chosen."),
    ...conflicts.flatMap(([other, own]) => [version("Theirs: ", other), version("Yours: ", own)]),
    element("div", { className: "bar" }, ...Object.entries(choices).map(([label, resolve]) => element("button", { type: "button", onclick: choose(resolve) }, label))),
  );
  disputed[field.name] = theirs;
  box.hidden = false;
}

function takeIn(texts) {
  for (const field of fields.filter(({ name }) => name in texts && texts[name] !== (disputed[name] ?? stored[name]))) {
    const conflicts = [];
    const merged = merge(stored[field.name], texts[field.name], field.value, (...versions) => conflicts.push(versions) && "");
    if (conflicts.length || field.name in disputed) ask(field, texts[field.name], conflicts);
    else put(field, merged, texts[field.name]);
  }
}

async function saveAll() {
  const due = () => unsaved().filter(({ name }) => !(name in disputed));
  while (due().length) {
    const texts = Object.fromEntries(due().map((field) => [field.name, field.value.trim()]));
    try {
      const report = await send(root.dataset.url, { ...texts, was: stored }, { method: "PATCH" });
      Object.assign(stored, texts);
      takeIn(report);
      // Only what this page has shown may be signed.
      if (report.revision_before === revision) revision = report.revision;
      else document.getElementById("overtaken").hidden = false;
      document.querySelectorAll('[name="revision"]').forEach((field) => (field.value = revision));
      say("Saved.");
    } catch (error) {
      if (error.code !== "edit_conflict") throw error;
      takeIn(error.current);
    }
  }
  if (Object.keys(disputed).length) throw Object.assign(new Error("Choose between the two versions first."), { status: 409 });
}

function save() {
  clearTimeout(timer);
  saving = saving.catch(() => {}).then(saveAll);
  saving.catch((error) => {
    say(`Not saved. ${error.message} Your text stays here, so you can copy it.`, true);
    if (!(error.status < 500)) timer = setTimeout(save, RETRY_MS);
  });
  return saving;
}

root.addEventListener("input", () => {
  say("Saving…");
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE_MS);
});
root.addEventListener("change", save);
save(); // something may have been typed before this script loaded
beforeSending.push(save, (sent) => {
  const others = sent.matches("[data-before-others]") ? [] : [...document.querySelectorAll("[data-before-others] [name]")];
  if (others.some(changed)) throw new Error("Save the medication and alertness first.");
});

// A document is downloaded only if it is what this page shows.
async function follow(link) {
  await save();
  if (!link.dataset.afterSaving || (await getJson(root.dataset.url)).revision === revision) return location.assign(link.href);
  Object.assign(document.getElementById("overtaken"), { hidden: false }).scrollIntoView({ block: "nearest" });
}

for (const link of document.querySelectorAll("[data-after-saving]")) {
  link.addEventListener("click", (event) => {
    if (!unsaved().length && !link.dataset.afterSaving) return;
    event.preventDefault();
    follow(link).catch((error) => unsaved().length || say(error.message, true));
  });
}
window.addEventListener("beforeunload", (event) => unsaved().length && event.preventDefault());
