// The section that shows the selected fit.

function titledTable(title, attributes, heading, rows) {
  if (!rows.length) return null;
  const head = html("thead", {}, html("tr", {}, heading.map((text) => html("th", {}, text))));
  return html("div", {}, html("h3", {}, title), html("table", attributes, head, html("tbody", {}, rows)));
}

function textRow(cells, attributes = {}) {
  return html("tr", attributes, cells.map((text) => html("td", {}, text)));
}

function entryTable(title, entries, level) {
  const rows = entries.map(entryOf).map((entry) => {
    const value = entry.status === "undetermined" ? `(${entry.text})` : entry.text;
    const status = entry.remark ? `${entry.status}: ${entry.remark}` : entry.status;
    return textRow([entry.title, value, entry.unit, entry.interval, status], { class: entry.status });
  });
  return titledTable(title, { class: "entries" }, ["", "Value", "Unit", `${level} interval`, "Status"], rows);
}

function correlationTable({ names, rows }) {
  if (names.length < 2) return null;
  const cell = (r) => {
    const colour = r > 0 ? "213, 94, 0" : "0, 114, 178";
    const text = r === null ? "unknown" : r.toFixed(3).replace("-", "−");
    return html("td", { style: `background: rgba(${colour}, ${0.6 * r * r})` }, text);
  };
  const lines = rows.map((row, i) => html("tr", {}, html("td", {}, `${i + 1}. ${names[i]}`), row.map(cell)));
  return titledTable("Correlations", {}, ["", ...names.slice(1).map((_, i) => String(i + 1))], lines);
}

function alternativeTable(rows) {
  const heading = ["", "Unit", ...(rows[0] ?? []).slice(2).map((_, index) => `Alternative ${index + 1}`)];
  return titledTable("Other values that fit", {}, heading, rows.map((row) => textRow(row)));
}

function fitDetails(fit) {
  if (fit.failure) return html("p", { class: "failure" }, html("b", {}, "failed: "), fit.failure);
  const notice = (kind) => ([code, message]) => html("p", { class: kind }, html("b", {}, `${kind}, ${code}: `), message);
  const noPlots = `No plots: ${fit.name}.spectrum.csv is missing or cannot be used.`;
  return [
    fit.warnings.map(notice("warning")),
    fit.spectrum ? spectrumPlots(fit.spectrum) : html("p", { class: "note" }, noPlots),
    html("div", { class: "charts" }, fit.profiles.map((profile) => profilePlot(profile, fit.level))),
    html(
      "div", { class: "tables" },
      entryTable("Parameters", fit.parameters, fit.level),
      entryTable("Low-frequency resistance", fit.resistances, fit.level),
      correlationTable(fit.correlations),
      alternativeTable(fit.alternatives),
    ),
    fit.joint && [html("h3", {}, "Joint fit"), html("p", {}, fit.joint)],
    (fit.notes.length || fit.defaults) && html("h3", {}, "Notes"),
    fit.notes.map(notice("note")),
    fit.defaults && html("p", { class: "note" }, fit.defaults),
  ];
}

function showFit(index) {
  const fit = report.fits[index];
  const conditions = report.columns.slice(0, -1).filter((column) => column.texts[index]);
  const facts = [fit.facts, ...conditions.map((column) => `${column.key} = ${column.texts[index]}`)];
  const parts = [html("h2", {}, fit.name), html("p", { class: "quiet" }, facts.join(" · ")), fitDetails(fit)];
  document.getElementById("fit").replaceChildren(html("div", {}, parts));
}
