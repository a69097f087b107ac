// The trace viewer's commands, and the buttons and keys that give them.

import { commentAt, reportUrl } from "../comments.js";
import { part, setQuery } from "../dom.js";
import { onSubmit, values } from "../forms.js";
import { send } from "../http.js";
import * as edits from "./edits.js";
import { describeEvent, judgeEvent, startAt, stepEvent } from "./events.js";
import { loadSpectrogram, navigateBy } from "./navigator.js";
import { onPage, pinOrMiddle, redraw, redrawAll, say, showPin, stage, turnTo } from "./screen.js";
import { FILTERS, clamp, controls, finding, lastStart, pageS, remember, root, setControls, setup, startFor, timeline, view } from "./state.js";
import { cancel, chooseTool, closeEdited, edited, extend, listen, moveRuler, pressEnter, saveEdits } from "./tools.js";

const excerpt = document.getElementById("excerpt");
const linkedToPage = new URLSearchParams(location.search).has("start");
let playing = null;

function movePin(seconds) {
  view.pin = clamp(seconds, 0, timeline.duration_s - 0.01);
  if (!onPage(view.pin)) turnTo(view.pin < view.start ? view.start - pageS() : Math.floor(view.pin));
  showPin();
  extend(view.pin);
}

function togglePlay() {
  root.querySelector('[data-do="play"]').textContent = playing ? "Play" : "Pause";
  if (playing) {
    cancelAnimationFrame(playing);
    playing = null;
    return remember();
  }
  let before = null;
  const advance = (now) => {
    // If the reader has turned the page, it goes on from there.
    movePin((onPage(view.pin) ? view.pin : view.start) + Math.min((now - (before ?? now)) / 1000, 0.25));
    before = now;
    playing = requestAnimationFrame(advance);
    if (view.pin >= timeline.duration_s - 0.01) togglePlay();
  };
  playing = requestAnimationFrame(advance);
}

function step(control, by) {
  control.selectedIndex = clamp(control.selectedIndex + by, 0, control.length - 1);
  control.dispatchEvent(new Event("change", { bubbles: true }));
}

function chooseMontage(name) {
  view.montage = name;
  redraw();
}

function showFinding() {
  setControls((name) => (name in finding.settings ? String(finding.settings[name] ?? "") : null));
  view.montage = finding.montage;
  return turnTo(finding.start_s);
}

function closeFinding() {
  view.finding = null;
  setQuery({ finding: null });
  part(root, "finding").hidden = true;
  fitScreen();
  stage.focus({ preventScroll: true, focusVisible: false });
  redraw();
}

// Whatever stands above it, the viewer ends where the first screen does.
function fitScreen() {
  const desk = part(root, "desk");
  root.style.setProperty("--above", `${Math.ceil(desk.getBoundingClientRect().top + scrollY)}px`);
}

const commands = {
  showFinding,
  closeFinding,
  earlier: () => turnTo(view.start - pageS()),
  later: () => turnTo(view.start + pageS()),
  play: togglePlay,
  undo: () => edited(edits.undo()),
  redo: () => edited(edits.redo()),
  save: saveEdits,
  closeEdited,
  nextEvent: () => stepEvent(1),
  previousEvent: () => stepEvent(-1),
  confirmed: () => judgeEvent("confirmed"),
  dismissed: () => judgeEvent("dismissed"),
  excerpt: () => root.querySelector('[data-do="excerpt"]') && excerpt.showModal(),
  comment: () =>
    commentAt(pinOrMiddle(), (comment) => {
      if (comment.at_s !== null) setup.comments.push(comment);
      redrawAll();
      say("The comment is added.");
    }),
};
const montages = Object.keys(setup.montages);
const keys = {
  arrowleft: commands.earlier,
  arrowright: commands.later,
  pageup: commands.earlier,
  pagedown: commands.later,
  "shift arrowleft": () => turnTo(view.start - 1),
  "shift arrowright": () => turnTo(view.start + 1),
  home: () => turnTo(0),
  end: () => turnTo(lastStart()),
  arrowup: () => step(controls.gain, -1),
  arrowdown: () => step(controls.gain, 1),
  "+": () => step(controls.page, 1),
  "=": () => step(controls.page, 1),
  "-": () => step(controls.page, -1),
  m: () => chooseMontage(montages[(montages.indexOf(view.montage) + 1) % montages.length]),
  n: () => chooseMontage(montages.at(montages.indexOf(view.montage) - 1)),
  " ": togglePlay,
  ",": () => remember(movePin(pinOrMiddle() - 0.25)),
  ".": () => remember(movePin(pinOrMiddle() + 0.25)),
  "<": () => remember(movePin(pinOrMiddle() - 0.01)),
  ">": () => remember(movePin(pinOrMiddle() + 0.01)),
  "shift arrowup": () => moveRuler(-1),
  "shift arrowdown": () => moveRuler(1),
  l: () => chooseTool("look"),
  r: () => chooseTool("reject"),
  e: () => chooseTool("restore"),
  v: () => chooseTool("mark"),
  enter: pressEnter,
  escape: cancel,
  "control z": commands.undo,
  "control shift z": commands.redo,
  "control y": commands.redo,
  j: commands.nextEvent,
  k: commands.previousEvent,
  y: commands.confirmed,
  d: commands.dismissed,
  c: commands.comment,
  x: commands.excerpt,
};

// The keys work anywhere in the viewer, but a control keeps those that are its own.
root.addEventListener("keydown", (event) => {
  const own = event.target.matches("select, input") || (event.target !== stage && [" ", "Enter"].includes(event.key));
  const control = event.ctrlKey || event.metaKey;
  const shift = event.shiftKey && (control || event.key.length > 1);
  const command = keys[`${control ? "control " : ""}${shift ? "shift " : ""}${event.key.toLowerCase()}`];
  if (!command || own || event.altKey) return;
  event.preventDefault();
  command();
});
root.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.do) commands[dataset.do]();
  if (dataset.tool) chooseTool(dataset.tool);
});
root.addEventListener("change", ({ target }) => {
  if (target === controls.gain) redraw();
  else if (target.dataset.part === "montage") chooseMontage(target.value);
  else if (target.dataset.setting) turnTo(view.start);
  else if (target.dataset.part === "jump" && target.value) turnTo(startFor((view.pin = Number(target.value))));
});

const filterMenu = part(root, "filters").closest("details");
document.addEventListener("pointerdown", ({ target }) => (filterMenu.open &&= filterMenu.contains(target)));

onSubmit(excerpt.querySelector("form"), async () => {
  const filters = Object.fromEntries(FILTERS.map((name) => [name, controls[name].value || null]));
  const shown = { start_s: view.start, duration_s: pageS(), montage: view.montage, uv_per_mm: controls.gain.value, ...filters };
  await send(`${await reportUrl()}excerpts/`, { ...shown, ...values(excerpt), analysis: root.dataset.analysis });
  excerpt.querySelector("form").reset();
  excerpt.close();
  say("This page is now in the report.");
});

listen(() => playing);
navigateBy(turnTo);
chooseTool("look");
describeEvent();
edited();
fitScreen();
addEventListener("resize", fitScreen);
new ResizeObserver(redrawAll).observe(stage);
// A link to a finding or an event opens at it, unless it also names a page.
const opened = finding && !linkedToPage ? showFinding() : turnTo(view.event >= 0 && !linkedToPage ? startAt(timeline.events[view.event]) : view.start);
opened.then(loadSpectrogram);
if (!document.querySelector("dialog[open]")) stage.focus({ preventScroll: true, focusVisible: false });
