// Stepping through the screen's events, and judging them.

import { part } from "../dom.js";
import { send } from "../http.js";
import { redrawAll, showFailure, turnTo } from "./screen.js";
import { clock, pageS, root, timeline, view } from "./state.js";

const { events } = timeline;
const button = (name) => root.querySelector(`[data-do="${name}"]`);

export function describeEvent() {
  if (!events.length) return;
  const event = events[view.event];
  const facts = event && `${event.title}, ${event.amplitude_uv} µV, at ${clock(event.start_s, 1)}${event.doubtful ? " (doubtful)" : ""}`;
  const open = events.filter((each) => !each.verdict).length;
  part(root, "event").textContent = event ? `${view.event + 1} of ${events.length}: ${facts}` : `${events.length} listed, ${open} not judged yet`;
  for (const name of ["confirmed", "dismissed"]) Object.assign(button(name), { disabled: !event, ariaPressed: event?.verdict === name });
}

// Where a page should start so that the event's onset is in view.
export const startAt = (event) => event.start_s - Math.max((pageS() - event.stop_s + event.start_s) / 2, Math.min(1.5, pageS() / 4));

// From the chosen event while it is on the page, and else from the page.
export function stepEvent(by) {
  const chosen = events[view.event];
  const onPage = chosen && chosen.start_s < view.start + pageS() && chosen.stop_s > view.start;
  const index = onPage ? view.event + by : by > 0 ? events.findIndex((each) => each.stop_s > view.start) : events.findLastIndex((each) => each.start_s < view.start + pageS());
  if (!events[index]) return;
  view.event = index;
  view.pin = events[index].start_s;
  describeEvent();
  turnTo(startAt(events[index]));
}

// Giving the same verdict again takes it back.
export async function judgeEvent(wanted) {
  const event = events[view.event];
  if (!event) return;
  const verdict = event.verdict === wanted ? null : wanted;
  try {
    // A confirmation that this page has not shown is not overruled.
    const now = await send(`/api/v1/analyses/${root.dataset.analysis}/events/`, { events: [event.key], verdict, overrule: event.verdict === "confirmed" });
    event.verdict = now.events.find(({ key }) => key === event.key)?.verdict ?? null;
    describeEvent();
    redrawAll();
  } catch (error) {
    showFailure(error);
  }
}
