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

// With the fields of Entry and Heading in fit_text.py. Without a kind, all of them.
function entriesOf({ entries: packed }, wanted) {
  const entries = packed.map(([heading, status, text, interval, fromData, remark, value, lower, upper]) => {
    const [kind, name, title, unit] = report.headings[heading];
    return { heading, kind, name, title, unit, status, text, interval, fromData, remark, value, lower, upper };
  });
  return entries.filter(({ kind }) => !wanted || kind === wanted);
}

function isUsable(fit) {
  return !fit.failure && !fit.objection;
}

function download(name, text, type) {
  const link = html("a", { download: name.replace(/[\\/:*?"<>|]+/g, " ") });
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.click();
}
