// Shows on an upload's card what was detected in its files, and which questions that leaves.

import { element, notice, part } from "../dom.js";

export const setup = JSON.parse(document.getElementById("setup").textContent);

const REFERENCES = { ...setup.references, unknown: "Not stated", "separate-ears": "Each side's own ear", mixed: "Mixed" };
const STATES = {
  closed: "Eyes closed", open: "Eyes open", photic: "Photic", hyperventilation: "Hyperventilation",
  impedance: "Impedance check", bad: "To leave out",
};
const TARGETS = [...setup.all_sites, "A1", "A2", "A2-A1", "A1-A2", "EOG", "ECG", ...setup.other_electrodes];
const ABOUT_CHANNELS = ["no_sites", "duplicate_channels", "mixed_references"];

const clock = (seconds) => `${Math.floor(Math.round(seconds) / 60)} min ${Math.round(seconds) % 60} s`;
const total = (spans) => spans.reduce((sum, [start, stop]) => sum + stop - start, 0);
const title = (reference) => REFERENCES[reference] ?? reference[0].toUpperCase() + reference.slice(1);

function showFacts(card, detected) {
  const states = Object.entries(detected.states).map(([state, spans]) => `${STATES[state]} ${Math.round(total(spans))} s`);
  const facts = {
    Format: detected.format,
    Length: detected.duration_s === null ? "Unknown" : clock(detected.duration_s),
    "Sampling rate": detected.sampling_rate_hz ? `${Number(detected.sampling_rate_hz.toFixed(2))} Hz` : "Unknown",
    "10-20 sites": `${detected.sites.length} of 19`,
    Reference: title(detected.reference) + (detected.linked_ears_available && detected.reference !== "linked-ears" ? ", with ears" : ""),
    Markers: states.join(", ") || "No eye states",
    ...(detected.gaps_s.length && { Pauses: detected.gaps_s.length }),
  };
  const rows = Object.entries(facts).map(([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value)),
  );
  part(card, "facts").replaceChildren(...rows);
}

function showNotices(card, detected) {
  const level = (each) => (each.code === detected.obstacle?.code ? "error" : each.level);
  const obstacleFirst = [...detected.notices].sort((a, b) => (level(b) === "error") - (level(a) === "error"));
  part(card, "notices").replaceChildren(...obstacleFirst.map((each) => notice(level(each), each.message)));
}

function showChannels(card, channels) {
  const box = part(card, "mapping");
  if (!box.children.length) {
    box.append(...channels.map(({ label, sd_uv: sd }) => {
      const select = element("select", {}, new Option("Not used", ""), ...TARGETS.map((name) => new Option(name)));
      select.dataset.label = label;
      return element("label", { className: "field", title: sd === null ? "" : `SD ${sd.toPrecision(3)} µV` }, label, select);
    }));
  }
  box.querySelectorAll("select").forEach((select, index) => (select.value = channels[index].read_as ?? ""));
  const used = channels.filter((each) => each.read_as).length;
  card.querySelector('[data-part="channels"] summary').textContent = `Channels: ${used} of ${channels.length} used`;
}

// A device's cap is shown even if the file is not of it, so that it can be taken back.
function showCap(card, name, confirmed) {
  const box = part(card, "cap");
  box.hidden = !name;
  Object.assign(box.querySelector("input"), { checked: confirmed }).dataset.cap = name;
  box.querySelector("span").textContent = `The cap was the ${setup.caps[name]}, in its standard layout`;
}

function showMarkers(card, { markers, notices }) {
  const [box, details] = [part(card, "meanings"), part(card, "markers")];
  if (!box.children.length) {
    box.append(...markers.map(({ text, read_as: words }) => {
      const meanings = Object.entries(setup.meanings).map(([name, text]) => new Option(text, name));
      const select = element("select", {}, new Option(words ? `As written: ${words}` : "Not known", ""), ...meanings);
      select.dataset.marker = text;
      return element("label", { className: "field" }, element("bdi", {}, text), select, element("small"));
    }));
  }
  markers.forEach(({ count, first_s: first, meaning }, index) => {
    const [, select, note] = box.children[index].children;
    select.value = meaning ?? "";
    note.textContent = count > 1 ? `${count} times, first at ${clock(first)}` : `At ${clock(first)}`;
  });
  const known = markers.filter((each) => each.meaning ?? each.read_as).length;
  details.querySelector("summary").textContent = `Markers: ${known} of ${markers.length} understood`;
  details.hidden = !markers.length;
  details.open ||= markers.some((each) => each.meaning) || notices.some((each) => each.code === "unread_markers");
}

// Both states are chosen when they become known, unless the user has already chosen one.
function offerEyes(card, { states }) {
  const [eyes, option] = [card.elements.eyes, card.querySelector('option[value="both"]')];
  const both = Boolean(states.closed && states.open);
  if (both && option.disabled && !eyes.value) eyes.value = "both";
  if (!both && eyes.value === "both") eyes.value = "";
  Object.assign(option, { hidden: !both, disabled: !both });
}

// The first choice is what the file says by itself, which a cap or a mapping may bring to light.
function offerReference(card, { reference, notices }) {
  if (card.elements.reference.value) return;
  const inferred = notices.some((each) => each.code === "reference_inferred");
  const [text, help] = reference === "unknown"
    ? ["I don't know", "The file does not say. If you don't know, the average montage is used."]
    : inferred
      ? [`${title(reference)} (inferred)`, "The file does not say. Choose it, if you know."]
      : [`${title(reference)} (detected)`, "Change it only if you know it to be wrong."];
  card.elements.reference.options[0].text = text;
  part(card, "reference-help").textContent = help;
}

// What stays on offer whatever is answered later.
export function showFirst(card, detected) {
  const references = Object.entries(setup.references).map(([name, text]) => new Option(text, name));
  card.elements.reference.replaceChildren(new Option("", ""), ...references);
  card.elements.sampling_rate_hz.placeholder = detected.sampling_rate_hz ? "As detected" : "";
  card.elements.sampling_rate_hz.closest("label").hidden = !setup.rate_is_asked.includes(detected.format);
  card.elements.unit.closest("label").hidden = true;
  if (detected.header_age_years) {
    part(card, "age-help").textContent += ` The header suggests ${detected.header_age_years}, but is often wrong.`;
  }
  const offer = part(card, "header-day");
  offer.hidden = !detected.header_day;
  offer.querySelector("small").textContent = `The file says ${detected.header_day}, if its clock was right.`;
  offer.querySelector("button").onclick = () => (card.elements.recorded_on.value = detected.header_day);
  const usual = part(card, "age-help").textContent;
  card.addEventListener("owner", ({ detail: owner }) => {
    part(card, "age-help").textContent = owner?.birth_date ? "The birth date is on record, so the recording's date is enough." : usual;
  });
}

// What is shown both at the upload and afterwards.
export function showFile(card, detected, statedCap) {
  showFacts(card, detected);
  showNotices(card, detected);
  showChannels(card, detected.channels);
  showCap(card, statedCap ?? detected.cap?.name, Boolean(statedCap));
  showMarkers(card, detected);
  if (detected.notices.some((each) => ABOUT_CHANNELS.includes(each.code))) part(card, "channels").open = true;
  part(card, "questions").hidden = false;
}

export function showDetected(card, { detected, on_record_for: patients }, statedCap) {
  showFile(card, detected, statedCap);
  offerEyes(card, detected);
  offerReference(card, detected);
  if (patients.length) {
    const text = `This file is already on record for ${patients.join(", ")}. For the same patient it is not stored twice.`;
    part(card, "notices").prepend(notice("warning", text));
  }
  if (detected.notices.some((each) => each.code.startsWith("unit_")) || card.elements.unit.value) {
    card.elements.unit.closest("label").hidden = false;
  }
}
