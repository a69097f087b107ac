// Forms that talk to the API.

import { element, notice } from "./dom.js";

// As the API takes it: dotted names nest, ticked boxes make a list, and an empty field is null.
// Fields with `data-key` make one object, since users' text cannot be part of a name.
export function values(root, wanted = () => true) {
  const data = {};
  for (const field of [...root.querySelectorAll("[name]")].filter(wanted)) {
    const [name, inner] = field.name.split(".");
    if (field.validity.badInput) {
      throw Object.assign(new Error(), { invalid: { [field.name]: "This is incomplete, or not a number." } });
    }
    const counts = field.type === "checkbox" ? field.checked : field.value;
    if (field.matches("[data-boolean]")) data[name] = field.checked;
    else if (field.matches('[type="checkbox"], [data-list]')) data[name] = [...(data[name] ?? []), ...(counts ? [field.value] : [])];
    else if (field.matches("[data-key]")) {
      const owner = inner ? (data[name] ??= {}) : data;
      owner[inner ?? name] = { ...owner[inner ?? name], ...(counts && { [field.dataset.key]: field.value }) };
    } else if (inner) data[name] = { ...data[name], [inner]: field.value || null };
    else data[name] = field.value || null;
  }
  return data;
}

export function changed(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (!field.options) return field.value !== field.defaultValue;
  return field.selectedIndex !== Math.max(0, [...field.options].findIndex((option) => option.defaultSelected));
}

export function original(field) {
  return field.options ? ([...field.options].find((option) => option.defaultSelected) ?? field.options[0]).value : field.defaultValue;
}

// Shows an error beside the fields that it names, or else at the end of the form.
export function showError(form, error) {
  form.querySelectorAll("[data-error]").forEach((old) => old.remove());
  form.querySelectorAll("[aria-invalid]").forEach((field) => field.removeAttribute("aria-invalid"));
  if (!error) return;
  const alert = (node) => {
    node.dataset.error = "";
    return Object.assign(node, { role: "alert" });
  };
  const fields = Object.keys(error.invalid ?? {}).map((name) => form.querySelector(`[name="${CSS.escape(name)}"]`));
  for (const field of fields.filter(Boolean)) {
    field.setAttribute("aria-invalid", "true");
    (field.type === "checkbox" ? field.parentElement : field).after(alert(element("small", { className: "invalid" }, error.invalid[field.name])));
    field.closest("details")?.setAttribute("open", "");
  }
  if (!fields.length || !fields.every(Boolean)) form.append(alert(notice("error", error.message)));
  form.querySelector("[aria-invalid]")?.focus();
}

// Runs `action` when the form is sent, once at a time, and shows what it throws.
export function onSubmit(form, action) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = event.submitter ?? {};
    button.disabled = true;
    showError(form, null);
    await action().catch((error) => showError(form, error));
    button.disabled = false;
  });
}
