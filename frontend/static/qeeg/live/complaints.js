// Editing the clinic's table of complaints.

import { element, embedded, part } from "../dom.js";
import { onSubmit } from "../forms.js";
import { send } from "../http.js";

const form = document.querySelector("#complaints form");
const body = form.querySelector("tbody");
const words = (text) => text.split(/[\s,;]+/).filter(Boolean);
const siteName = (word) => word[0].toUpperCase() + word.slice(1).toLowerCase();

function add({ complaint = "", sites = [], areas = [] } = {}) {
  const cells = { Complaint: complaint, Sites: sites.join(" "), "Brodmann areas": areas.join(" ") };
  body.append(element("tr", {}, ...Object.entries(cells).map(([ariaLabel, value]) => element("td", {}, element("input", { ariaLabel, value })))));
}

embedded("rows").forEach(add);
part(form, "add").onclick = () => add();
form.parentElement.open = location.hash === "#complaints";
onSubmit(form, async () => {
  const typed = [...body.rows].map((row) => [...row.querySelectorAll("input")].map((each) => each.value.trim()));
  const rows = typed.filter(([name]) => name).map(([complaint, sites, areas]) => ({ complaint, sites: words(sites).map(siteName), areas: words(areas) }));
  await send("/api/v1/complaints/", { rows, was: embedded("rows") }, { method: "PUT" });
  location.hash = "complaints";
  location.reload();
});
