// The questions about channels and markers, asked again of a recording that is on record.

import { setup, showFile } from "./detected.js";
import { part } from "../dom.js";
import { onSubmit, showError } from "../forms.js";
import { getJson, send } from "../http.js";
import { follow } from "./questions.js";

const form = document.getElementById("answers");
const { answers, inspect } = follow(form, setup.upload, () => setup.answers, ({ detected }, { cap }) => showFile(form, detected, cap));
Object.assign(answers, structuredClone(setup.answers));

// The device keeps the meanings of markers that this recording lacks.
async function remember(device) {
  const url = `/api/v1/devices/${device}/`;
  const markers = { ...(await getJson(url)).answers.markers, ...answers.markers };
  await send(url, { answers: { markers } }, { method: "PATCH" });
}

onSubmit(form, async () => {
  if (part(form, "remember")?.value) await remember(part(form, "remember").value);
  const remapped = JSON.stringify([answers.channels, answers.cap]) !== JSON.stringify([setup.answers.channels, setup.answers.cap]);
  // Only what was changed here, so that a colleague's correction stays.
  const own = Object.entries(answers).filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(setup.answers[name]));
  const changes = { ...Object.fromEntries(own), norm_sets: setup.norm_sets, ...(remapped && { exchange: [] }) };
  const made = await send(`/api/v1/analyses/${setup.analysis}/rerun/`, changes);
  location.assign(`/analyses/${made.id}/`);
});

await inspect().catch((error) => showError(form, error));
part(form, "state").hidden = true;
if (location.hash === "#channels") part(form, "channels").open = true;
