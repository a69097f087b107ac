// Edits that are not saved yet. They outlast a reload, and become a new analysis when saved.

import { send } from "../http.js";
import { root, setup, timeline } from "./state.js";

const KEY = `edits ${root.dataset.analysis}`;
const NOT_RESTORABLE = ["other_state"];
const kept = JSON.parse(sessionStorage.getItem(KEY)) ?? { done: [], undone: [] };

export const count = () => kept.done.length;
export const canRedo = () => kept.undone.length > 0;

function keep() {
  if (count()) sessionStorage.setItem(KEY, JSON.stringify(kept));
  else sessionStorage.removeItem(KEY);
}

export function add(edit) {
  kept.done.push(edit);
  kept.undone = [];
  keep();
}

export function undo() {
  kept.undone.push(...kept.done.splice(-1));
  keep();
}

export function redo() {
  kept.done.push(...kept.undone.splice(-1));
  keep();
}

const toggled = (site) => kept.done.filter((edit) => edit.site === site).length % 2 === 1;
export const isBad = (site) => site in timeline.bad_sites !== toggled(site);

function without(spans, cut, applies) {
  return spans.flatMap((span) => {
    if (!applies(span) || span.stop_s <= cut.start_s || cut.stop_s <= span.start_s) return [span];
    return [{ ...span, stop_s: cut.start_s }, { ...span, start_s: cut.stop_s }].filter((each) => each.start_s < each.stop_s);
  });
}

const STYLES = { drowsiness: "drowsy", sleep: "drowsy", event: "left-out-event", other_state: "other" };

// Every span to draw, as it will be once the edits are saved.
export function spans() {
  const rejected = (span) => ({ ...span, style: STYLES[span.kind] ?? "rejected", label: setup.labels[span.kind] });
  const variant = (span) => ({ ...span, style: "variant", label: setup.labels[span.variant] });
  let all = [...timeline.rejected.map(rejected), ...timeline.variants.map(variant)];
  for (const edit of kept.done.filter((each) => each.action)) {
    const marking = edit.action.endsWith("mark");
    all = without(all, edit, (span) => (marking ? span.style === "variant" && [undefined, span.variant].includes(edit.variant) : span.style !== "variant" && !NOT_RESTORABLE.includes(span.kind)));
    if (edit.action === "reject") all.push(rejected({ ...edit, kind: "manual" }));
    if (edit.action === "restore") all.push({ ...edit, style: "restored", label: "To be restored" });
    if (edit.action === "mark") all.push(variant(edit));
  }
  return all;
}

export async function save() {
  const sites = setup.sites.filter(toggled);
  const analysis = await send(`/api/v1/analyses/${root.dataset.analysis}/edits/`, {
    edits: kept.done.filter((edit) => edit.action),
    mark_bad: sites.filter(isBad),
    unmark_bad: sites.filter((site) => !isBad(site)),
  });
  kept.done = [];
  keep();
  return analysis;
}
