// Comments pinned to a map or to a moment. They belong to the report, which is begun if need be.

import { element, part } from "./dom.js";
import { onSubmit, showError, values } from "./forms.js";
import { send } from "./http.js";

const dialog = document.getElementById("comment");
const form = dialog.querySelector("form");
const { analysis } = dialog.dataset;
let pending;

export async function reportUrl() {
  if (!dialog.dataset.report) {
    dialog.dataset.report = (await send(dialog.dataset.start, dialog.dataset.start.includes("/visits/") ? {} : { analysis })).id;
  }
  return `/api/v1/reports/${dialog.dataset.report}/`;
}

function open(title, map, then) {
  pending = { map, then };
  dialog.querySelector("h2").textContent = title;
  part(form, "map").hidden = !map;
  part(form, "moment").hidden = Boolean(map);
  showError(form, null);
  dialog.showModal();
}

export function commentAt(seconds, then) {
  form.elements.at_s.value = seconds.toFixed(1);
  open("Comment on a moment", null, then);
}

onSubmit(form, async () => {
  const { text, at_s, band } = values(form);
  const pin = pending.map ? { map: { ...pending.map, band } } : { at_s };
  const comment = await send(`${await reportUrl()}comments/`, { text, analysis, ...pin });
  form.reset();
  dialog.close();
  pending.then(comment);
});

for (const button of document.querySelectorAll("[data-comment]")) {
  button.addEventListener("click", () => {
    const panel = button.closest(".panel");
    const { method, measure, montage } = button.dataset;
    const bands = [...panel.querySelectorAll("figcaption")].map((caption) => caption.firstChild.textContent.trim());
    form.elements.band.replaceChildren(new Option("All bands", ""), ...bands.map((band) => new Option(band)));
    open(`Comment on ${panel.querySelector("h3").textContent}`, { method, measure, montage }, (comment) => {
      const about = element("small", {}, `${comment.author}, on ${comment.map.band || "all bands"}`);
      panel.append(element("p", { className: "notice comment" }, about, element("br"), element("span", { className: "written" }, comment.text)));
    });
  });
}
