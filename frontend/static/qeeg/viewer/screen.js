// Keeps the viewer's parts in step with its state. It loads only the window that it shows.

import { part } from "../dom.js";
import { getFloats } from "../http.js";
import * as edits from "./edits.js";
import { loadFilm, showMoment } from "./film.js";
import { showLabels } from "./labels.js";
import { drawStrip, markPage } from "./navigator.js";
import { drawPage, flags } from "./paper.js";
import * as ruler from "./ruler.js";
import { FILTERS, clamp, clock, controls, lastStart, pageS, partsUrl, remember, root, setup, timeline, view } from "./state.js";

export const stage = part(root, "stage");
const jump = part(root, "jump");
let loaded = null;
let newest = 0;

export const say = (words) => (part(root, "status").textContent = words);
export const showFailure = (error) => Object.assign(part(root, "error"), { textContent: error?.message ?? "", hidden: !error });
export const across = (seconds) => ((seconds - view.start) / pageS()) * stage.clientWidth;
export const onPage = (seconds) => seconds !== null && seconds >= view.start && seconds < view.start + pageS();
export const pinOrMiddle = () => (onPage(view.pin) ? view.pin : Math.min(view.start + pageS() / 2, timeline.duration_s));

export function place(name, seconds) {
  const line = part(stage, name);
  line.hidden = !onPage(seconds);
  if (!line.hidden) line.style.transform = `translateX(${across(seconds)}px)`;
}

export function showPin() {
  place("pin", view.pin);
  showMoment(pinOrMiddle());
}

function showSettings() {
  part(root, "montage").value = view.montage;
  part(root, "caveat").textContent = setup.montages[view.montage].caveat;
  const [high, low, notch] = FILTERS.map((name) => controls[name].value);
  part(root, "filters").textContent = `${low ? `${high || 0.3}–${low} Hz` : `from ${high || 0.3} Hz`}${notch && `, notch ${notch}`}`;
}

export function redraw() {
  showSettings();
  showLabels();
  remember();
  if (!loaded) return;
  const page = { ...loaded, montage: view.montage, uvPerMm: Number(controls.gain.value) };
  drawPage(stage.querySelector("canvas"), page, { spans: edits.spans(), isBad: edits.isBad });
  ruler.follow(page);
  stage.dataset.start = loaded.start;
}

// After a change of size, edits or comments.
export function redrawAll() {
  redraw();
  showPin();
  drawStrip(edits.spans());
  jump.replaceChildren(new Option("Go to…", ""), ...flags().slice(0, 500).map(({ at, text }) => new Option(`${clock(at)} ${text.slice(0, 60)}`, at)));
  jump.hidden = jump.length === 1;
}

export async function turnTo(seconds) {
  const mine = ++newest;
  const [start, length] = [clamp(Math.round(seconds), 0, lastStart()), pageS()];
  view.start = start;
  markPage();
  const filters = FILTERS.map((name) => [name, controls[name].value]).filter(([, hz]) => hz);
  try {
    const load = (corrected) => getFloats(`${partsUrl}samples/?${new URLSearchParams([["start_s", start], ["duration_s", length], ["corrected", corrected], ...filters])}`);
    const [samples, before] = await Promise.all([load(controls.shown.value !== "recorded"), controls.shown.value === "both" && load(false)]);
    if (mine !== newest) return;
    loaded = { samples, before, start, seconds: length, filtered: filters.length > 0 };
    redraw();
    showPin();
    showFailure(null);
    await loadFilm(controls.film.value, start, length);
  } catch (error) {
    showFailure(error);
  }
}
