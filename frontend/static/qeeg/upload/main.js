// The upload page: send each recording, show what was detected, then ask what it does not say.

import { setup, showDetected, showFirst } from "./detected.js";
import { element, part } from "../dom.js";
import { onSubmit, showError, values } from "../forms.js";
import { groupFiles } from "./grouping.js";
import { send } from "../http.js";
import { chooseDevice, guessEyes, isPaired, isShared, offerPair, requireTwoStates, withShared } from "./pairing.js";
import { follow } from "./questions.js";

const [drop, picker, cards] = ["drop", "files", "uploads"].map((id) => document.getElementById(id));

function transfer(card, files) {
  if (files.reduce((sum, file) => sum + file.size, 0) > setup.largest_bytes) {
    throw new Error(`This is over the limit of ${setup.largest_bytes / 2 ** 30} GB. Export only the resting part.`);
  }
  const body = new FormData();
  files.forEach((file) => body.append("file", file));
  body.append("marker_texts", true);
  const onProgress = (share) => {
    card.querySelector("progress").value = share;
    part(card, "state").textContent = share < 1 ? `Uploading… ${Math.round(100 * share)}%` : "Reading the file…";
  };
  return send("/api/v1/uploads/", body, { onProgress });
}

// Puts a device's saved answers and defaults in the form, and gives those for cap, channels and markers.
function applyDevice(card) {
  const device = setup.devices.find((each) => each.id === card.elements.device.value);
  const { channels = {}, markers = {}, cap = null, ...answers } = device?.answers ?? {};
  // A rate that the file shows goes before the device's.
  if (card.elements.sampling_rate_hz.placeholder) delete answers.sampling_rate_hz;
  for (const name of ["reference", "unit", "sampling_rate_hz"]) card.elements[name].value = answers[name] ?? "";
  for (const [name, value] of Object.entries(device?.acquisition ?? {})) card.elements[`acquisition.${name}`].value = value;
  part(card, "device-help").textContent = device ? "Its saved answers are filled in." : "";
  return { channels, markers, cap };
}

async function finish(card, data) {
  const both = data.eyes === "both";
  const recording = await send("/api/v1/recordings/", { ...data, eyes: both ? "closed" : data.eyes });
  if (both) await send(`/api/v1/analyses/${recording.analysis.id}/rerun/`, { eyes: "open" });
  const whole = recording.visit && !recording.duplicate;
  const href = whole ? `/visits/${recording.visit}/${both || isPaired() ? "" : `?eyes=${data.eyes}`}` : `/analyses/${recording.analysis.id}/`;
  const outcome = recording.duplicate ? "This patient already had this recording. " : "Sent for analysis. ";
  part(card, "questions").hidden = part(card, "remove").hidden = true;
  card.append(element("p", { role: "status" }, outcome, element("a", { href }, `Open the result for ${data.patient}`)));
  card.dataset.sent = whole ? href : "";
}

// A visit's two cards are sent by the second's button, and one that has gone is not sent again.
async function submit(card) {
  const own = isPaired() ? [...cards.children] : [card];
  if (own.length > 1) requireTwoStates(own);
  for (const each of own.filter(({ dataset }) => !("sent" in dataset))) {
    try {
      showError(each, null);
      await finish(each, own.length > 1 ? withShared(each.gather(), own[0]) : each.gather());
    } catch (error) {
      return showError(isShared(error) ? own[0] : each, error);
    }
  }
  if (own.length === cards.children.length && own.every((each) => each.dataset.sent)) location.assign(own.at(-1).dataset.sent);
}

function ask(card, upload) {
  const others = () => values(part(card, "answers"));
  const before = (target, answers) => target.name === "device" && Object.assign(answers, applyDevice(card));
  const { answers, inspect } = follow(card, upload.id, others, (described, { cap }) => showDetected(card, described, cap), before);
  showFirst(card, upload.detected);
  showDetected(card, upload);
  if (upload.matching_devices.length === 1) chooseDevice(card, upload.matching_devices[0]);
  card.gather = () => ({ ...values(card), ...answers, upload: upload.id });
  Object.assign(card, { answers, inspect, labels: JSON.stringify(upload.detected.channels.map(({ label }) => label)) });
  onSubmit(card, () => submit(card));
  guessEyes(card, upload.detected);
}

async function add(files) {
  const card = document.getElementById("upload-card").content.firstElementChild.cloneNode(true);
  part(card, "name").textContent = files.map((file) => file.name).join(", ");
  part(card, "remove").addEventListener("click", () => {
    card.remove();
    offerPair();
  });
  cards.append(card);
  try {
    ask(card, await transfer(card, files));
  } catch (error) {
    card.dataset.refused = "";
    showError(card, error);
  }
  part(card, "sending").hidden = true;
  offerPair();
}

function take(files) {
  cards.querySelectorAll("[data-refused]").forEach((card) => card.remove());
  groupFiles([...files]).forEach(add);
  offerPair();
}

function takePicked() {
  take(picker.files);
  picker.value = "";
}

picker.addEventListener("change", takePicked);
takePicked(); // files may have been chosen before this script loaded
// On the whole page, or a near miss would make the browser open the file.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  drop.classList.add("over");
});
document.addEventListener("dragleave", () => drop.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  take(event.dataTransfer.files);
});
