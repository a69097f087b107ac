// Two recordings on the upload page as one visit: the patient is described once, on the first card.

import { part } from "../dom.js";
import { showError, values } from "../forms.js";

const SHARED = ["patient", "patient_name", "age_years", "birth_date", "recorded_on", "acquisition.medication"];
const OF_THE_DEVICE = ["device", "reference", "unit", "sampling_rate_hz"];
const IN_NAMES = { closed: /(^|[^a-z])(ec|(eyes?[^a-z]?)?closed?)([^a-z]|$)/i, open: /(^|[^a-z])(eo|(eyes?[^a-z]?)?open)([^a-z]|$)/i };
const OTHER = { closed: "open", open: "closed" };
const [offer, cards] = ["pair", "uploads"].map((id) => document.getElementById(id));
const box = offer.querySelector("input");
let decided = false;

export const isPaired = () => !offer.hidden && box.checked;
export function withShared(data, first) {
  const shared = values(first, (field) => SHARED.includes(field.name));
  return { ...data, ...shared, acquisition: { ...data.acquisition, ...shared.acquisition } };
}

export const isShared = (error) => ["birth_date_differs", "name_differs", "age_differs", "impossible_age"].includes(error.code) || SHARED.some((name) => name in (error.invalid ?? {}));

export function requireTwoStates([first, second]) {
  const [one, other] = [first, second].map((card) => card.elements.eyes.value);
  if (one && OTHER[one] !== other) {
    const eyes = "A visit has one recording of each eye state. Choose the other, or untick “one visit” above.";
    throw Object.assign(new Error(), { invalid: { eyes } });
  }
}

// From the markers or else the name. It stays the user's to check.
export function guessEyes(card, { states }) {
  const marked = Object.keys(OTHER).filter((eyes) => states[eyes]);
  const found = marked.length ? marked : Object.keys(OTHER).filter((eyes) => IN_NAMES[eyes].test(part(card, "name").textContent));
  if (found.length !== 1 || card.elements.eyes.value) return;
  card.elements.eyes.value = found[0];
  part(card, "eyes-help").textContent = `From the file's ${marked.length ? "markers" : "name"}. Check it.`;
}

export function chooseDevice(card, id) {
  card.elements.device.value = id;
  card.elements.device.dispatchEvent(new CustomEvent("change", { bubbles: true, detail: { automatic: true } }));
}

// The second file of a pair takes the first's answers if it has the same channels, until it is given its own.
function passOn() {
  const [first, second] = cards.children;
  if (!isPaired() || first.labels !== second.labels || "ownAnswers" in second.dataset) return;
  const said = (card) => JSON.stringify([card.answers, ...OF_THE_DEVICE.map((name) => card.elements[name].value)]);
  if (said(first) === said(second)) return;
  if (second.elements.device.value !== first.elements.device.value) {
    chooseDevice(second, first.elements.device.value);
  }
  for (const name of OF_THE_DEVICE) second.elements[name].value = first.elements[name].value;
  Object.assign(second.answers, structuredClone(first.answers));
  second.inspect().catch((error) => showError(second, error));
}

function arrange() {
  passOn();
  [...cards.children].forEach((card, index) => {
    for (const name of SHARED) card.elements[name].closest("label").hidden = isPaired() && index === 1;
    if (isPaired() && index === 1) part(card, "header-day").hidden = true;
    const button = part(card, "analyse");
    button.hidden = isPaired() && index === 0;
    button.textContent = isPaired() ? "Analyse the visit" : "Analyse";
  });
}

// Offered for exactly two readable recordings, and ticked unless they look to be of one state.
export function offerPair() {
  const all = [...cards.children];
  offer.hidden = all.length !== 2 || !all.every((card) => card.gather && !("sent" in card.dataset));
  const states = all.map((card) => card.elements.eyes.value);
  if (!decided) box.checked = !states.includes("both") && !(states[0] && states[0] === states[1]);
  arrange();
}

box.addEventListener("change", () => {
  decided = true;
  arrange();
});
cards.addEventListener("change", ({ target, detail }) => {
  if (target.closest('[data-part="answers"]') && target.form === cards.children[0]) passOn();
  else if (target.closest('[data-part="answers"]') && !detail?.automatic) target.form.dataset.ownAnswers = "";
  if (target.name !== "eyes" || !isPaired()) return;
  part(target.form, "eyes-help").textContent = "";
  for (const card of cards.children) card.elements.eyes.value ||= OTHER[target.value] ?? "";
});
