// Elements are built from nodes and text, never from markup, so users' text stays text.

const report = JSON.parse(document.getElementById("data").textContent);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

// The parser knows the namespace, which keeps every address out of the page.
const SVG = Object.assign(document.createElement("div"), { innerHTML: "<svg></svg>" }).firstChild.namespaceURI;

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

// The fields of Entry in fit_text.py.
function entryOf([title, unit, status, text, interval, remark, value, lower, upper]) {
  return { title, unit, status, text, interval, remark, value, lower, upper };
}
