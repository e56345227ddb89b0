// Elements are built from nodes and text, never from markup, so users' text stays text.

document.body.classList.add("loaded");
const report = JSON.parse(document.getElementById("data").textContent);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function fill(id, ...children) {
  const element = document.getElementById(id);
  element.replaceChildren();
  return filled(element, {}, children);
}

// The parser knows the namespace, which keeps every address out of the page.
const SVG = Object.assign(document.createElement("div"), { innerHTML: "<svg></svg>" }).firstChild.namespaceURI;

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function grouped(items, keyOf) {
  const groups = new Map(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item)).push(item);
  return groups;
}

// With the fields of Entry and Heading in entries.py. Without a kind, all of them.
function entriesOf({ entries: packed }, wanted) {
  const entries = packed.map(([heading, status, text, interval, fromData, remark, value, lower, upper]) => {
    const [kind, name, title, unit, about] = report.headings[heading];
    return { heading, kind, name, title, unit, about, status, text, interval, fromData, remark, value, lower, upper };
  });
  return entries.filter(({ kind }) => !wanted || kind === wanted);
}

function isUsable(fit) {
  return !fit.failure && !fit.objection;
}

function valueText({ status, text }) {
  return status === "undetermined" ? `(${text})` : text;
}

const statesByFit = new Map(report.states.flatMap((state) => state.members.map((index) => [index, state])));

// The joint fit that a fit belongs to, if any.
function stateOf(index) {
  return statesByFit.get(index);
}

function atHighestCurrent(indices) {
  return indices.reduce((a, b) => (report.fits[b].current > report.fits[a].current ? b : a));
}

function download(words, ending, text, type) {
  const name = words.filter(Boolean).join(", ").replaceAll("/", "∕").replace(/[\\:*?"<>|]+/g, " ");
  const link = html("a", { download: `${name.slice(0, 120)}.${ending}` });
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.click();
}
