// Sends each form with `data-send` to that API route; a PATCH, or a form with `data-changes`, takes
// only the fields that changed, so that it undoes nobody else's change, unless it has `data-whole`.
// With `data-was`, it is refused if someone else has changed one of those same fields.
// Then it reloads, or goes to `data-go`, or to `data-then` with the id of what was made, or shows
// the field of the answer that `data-reveal` names.

import { element } from "./dom.js";
import { changed, onSubmit, original, values } from "./forms.js";
import { send } from "./http.js";

// What must be finished before any form is sent.
export const beforeSending = [];

function body(form) {
  const partly = (form.dataset.method === "PATCH" || "changes" in form.dataset) && !("whole" in form.dataset);
  const edited = [...form.querySelectorAll("[name]")].filter(changed);
  const wanted = (field) => !partly || field.matches('[type="hidden"], [data-always]') || edited.some(({ name }) => name === field.name);
  const was = "was" in form.dataset && { was: Object.fromEntries(edited.map((field) => [field.name, original(field)])) };
  if (!form.querySelector('[type="file"]')) return { ...values(form, wanted), ...was };
  const data = new FormData();
  for (const [name, value] of new FormData(form)) if (value.name ?? value) data.append(name, value);
  return data;
}

function reveal(form, made) {
  const field = element("input", { value: made[form.dataset.reveal], readOnly: true, onfocus: () => field.select() });
  const said = `${made.oauth ? "The client secret. " : ""}${made.emailed ? "It was emailed. " : made.email ? "It could not be emailed. " : ""}Copy it now: it is shown only this once.`;
  const done = element("button", { type: "button", onclick: () => location.reload() }, "Done");
  form.replaceChildren(...form.querySelectorAll("h2"), ...(made.oauth ? [element("p", {}, "Client id: ", element("code", {}, made.id)), element("p", {}, "Token address: ", element("code", {}, `${location.origin}/oauth/token`))] : []), ...(field.value ? [element("label", { className: "field" }, said, field)] : []), element("div", {}, done));
  field.focus();
}

// Text that was typed in the page's other forms outlasts the reload.
const TYPED = `typed ${location.pathname}`;
const typedFields = () => [...document.querySelectorAll('form[data-send] :is(textarea, input:not([type]), [type="text"])[name]')];
const keyOf = (field) => `${field.form.dataset.send} ${field.name}`;

function keepTyped(sent) {
  const typed = typedFields().filter((field) => field.form !== sent && changed(field));
  sessionStorage.setItem(TYPED, JSON.stringify(Object.fromEntries(typed.map((field) => [keyOf(field), field.value]))));
}

const typed = JSON.parse(sessionStorage.getItem(TYPED)) ?? {};
sessionStorage.removeItem(TYPED);
for (const field of typedFields().filter((each) => keyOf(each) in typed)) {
  field.value = typed[keyOf(field)];
  field.closest("details")?.setAttribute("open", "");
}

// Says under a field with `data-owner` whom the id in it belongs to, before anything is sent.
async function showOwner(field) {
  const id = field.value.trim();
  const { results } = id ? await send("/api/v1/patients/search/", { alike: id }) : { results: [] };
  if (id !== field.value.trim()) return;
  const plain = (text) => text.normalize("NFKC").replace(/\p{Cf}/gu, "").replace(/\s+/g, " ").trim();
  const owner = results.find((each) => plain(each.identifier) === plain(id));
  const who = ({ name, birth_date: born }) => `${name || "a patient with no name on record"}${born ? `, born ${born}` : ""}`;
  const others = results.filter((each) => each !== owner).map((each) => ` But ${each.identifier} belongs to ${who(each)}.`);
  const unknown = field.dataset.owner === "known" ? "No patient has this id." : "This will be a new patient.";
  field.nextElementSibling.textContent = id && `${owner ? `This id belongs to ${who(owner)}.` : unknown}${others.join("")}`;
  field.dispatchEvent(new CustomEvent("owner", { bubbles: true, detail: owner }));
}

let lookingUp;
document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-owner]")) return;
  clearTimeout(lookingUp);
  lookingUp = setTimeout(() => showOwner(target).catch((error) => (target.nextElementSibling.textContent = error.message)), 250);
});

for (const form of document.querySelectorAll("form[data-send]")) {
  const { send: url, method, then, go, confirm: question } = form.dataset;
  onSubmit(form, async () => {
    if (question && !confirm(question)) return;
    for (const step of beforeSending) await step(form);
    const button = form.querySelector('[type="file"]') ? form.querySelector("button") : {};
    const label = button.textContent;
    const onProgress = (share) => (button.textContent = share < 1 ? `Sending… ${Math.round(100 * share)}%` : label);
    const made = await send(url, body(form), { method, onProgress }).finally(() => (button.textContent = label));
    if (form.dataset.reveal) return reveal(form, made);
    keepTyped(form);
    if (then || go) location.assign(go ?? `${then}${made.id}/${form.dataset.tab ?? ""}`);
    else location.reload();
  });
}

document.addEventListener("click", ({ target }) => {
  target.closest("[data-close]")?.closest("dialog").close();
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target) && !target.closest("a");
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") document.querySelectorAll(".menu[open]").forEach((menu) => (menu.open = false));
});
