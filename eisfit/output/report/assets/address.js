// What the page shows is in its address, after the #. So Back, a reload and a copied link all keep it.

const leftFrom = new Map(); // by address, the element that had the focus there
let onAddress; // draws the page

function addressed(name) {
  return new URLSearchParams(location.hash.slice(1)).get(name);
}

// A control with a name follows the part of the address that has this name.
function control(name) {
  return document.getElementsByName(name)[0];
}

function settingOf(field) {
  return field.type === "checkbox" ? String(field.checked) : field.value;
}

function jump(id) {
  const section = document.getElementById(id);
  section?.scrollIntoView();
  section?.focus({ preventScroll: true });
}

// Null removes a part. `at` is a section to jump to. With `inPlace`, Back does not stop at the old address.
function go(changes, inPlace = false) {
  const parts = new URLSearchParams(location.hash.slice(1));
  for (const [name, value] of Object.entries({ at: null, ...changes })) {
    if (value === null) parts.delete(name);
    else parts.set(name, value);
  }
  leftFrom.set(location.hash, document.activeElement);
  if (`${parts}` !== location.hash.slice(1)) history[inPlace ? "replaceState" : "pushState"](null, "", `#${parts}`);
  onAddress();
  jump(changes.at);
}

// A link may lead out of the selection, as to another spectrum of a joint fit. That lifts the filter.
function openFit(index) {
  const lifted = selection.has(index) ? [] : [...document.querySelectorAll("#filters [name]")];
  go({ ...Object.fromEntries(lifted.map(({ name }) => [name, null])), fit: report.fits[index].name, at: "fit" });
}

function link(text, act) {
  const button = html("button", { class: "link" }, text);
  button.addEventListener("click", act);
  return button;
}

function fitLinks(indices) {
  return indices.map((index, rank) => [rank && ", ", link(report.fits[index].name, () => openFit(index))]);
}

function followAddress(draw) {
  const fields = [...document.querySelectorAll("select[name], input[name]")];
  const defaults = new Map(fields.map((field) => [field, settingOf(field)]));
  onAddress = () => {
    for (const [field, usual] of defaults) {
      const wanted = addressed(field.name) ?? usual;
      if (field.type === "checkbox") field.checked = wanted === "true";
      else if (field.value !== wanted) field.value = wanted;
      if (field.selectedIndex < 0) field.value = usual; // the address is that of an earlier report
    }
    draw();
  };
  for (const [field, usual] of defaults) {
    const isTyping = () => field.type === "search" && addressed(field.name) !== null;
    field.addEventListener("input", () => go({ [field.name]: settingOf(field) === usual ? null : settingOf(field) }, isTyping()));
  }
  addEventListener("popstate", () => {
    onAddress();
    const left = leftFrom.get(location.hash);
    if (left?.isConnected) left.focus({ preventScroll: true });
    else jump(addressed("at"));
  });
  onAddress();
}
