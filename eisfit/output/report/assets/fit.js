// The section that shows the selected fit.

function titledTable(title, attributes, heading, rows) {
  if (!rows.length) return null;
  const head = html("thead", {}, html("tr", {}, heading.map((text) => html("th", {}, text))));
  return html("div", {}, html("h3", {}, title), html("table", attributes, head, html("tbody", {}, rows)));
}

function textRow(cells, attributes = {}) {
  return html("tr", attributes, cells.map((text) => html("td", {}, text)));
}

function entryTable(fit, [kind, title]) {
  const entries = entriesOf(fit, kind);
  const rows = entries.map((entry) => {
    const isShared = entry.remark === "shared";
    const status = isShared && entry.status !== "fixed" ? "shared" : entry.status.replace(/^(loose|determined)$/, "");
    const row = textRow([entry.title, valueText(entry), entry.unit, entry.interval, entry.fromData, status], { class: entry.status });
    const remarks = [!isShared && entry.remark, entry.about].filter(Boolean).join(". ");
    const reason = remarks && html("td", { colspan: 6, class: "reason" }, remarks);
    return [row, reason && html("tr", { class: entry.status }, reason)];
  });
  const share = entries.some(({ fromData }) => fromData) ? "From data" : "";
  const table = titledTable(title, { class: "entries" }, ["", "Value", "Unit", `${fit.level} interval`, share, ""], rows);
  if (kind === "terms") table?.append(html("p", { class: "quiet" }, report.aboutTerms));
  return table;
}

function correlationTable({ headings, rows }) {
  const names = headings.map((heading) => report.headings[heading][2]);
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

function noticeLine(level, [code, message]) {
  return html("p", { class: level }, html("b", {}, `${level}, ${code}: `), message);
}

function fitDetails(fit, state, curve) {
  if (fit.failure) return html("p", { class: "failure" }, html("b", {}, "failed: "), fit.failure);
  const noPlots = `No plots: ${fit.name}.spectrum.csv is missing or cannot be used.`;
  return [
    fit.objection && html("p", { class: "failure" }, html("b", {}, fit.objection)),
    fit.warnings.map((notice) => noticeLine("warning", notice)),
    fit.spectrum ? spectrumPlots(fit) : html("p", { class: "note" }, noPlots),
    chartRow(fit, fit.profiles.map((profile) => profilePlot(profile, fit.level))),
    curve,
    html(
      "div", { class: "tables" },
      report.sections.map((section) => entryTable(fit, section)),
      state && !state.is_one_fit && entryTable({ ...fit, entries: state.entries }, ["", "Its state's values, over all currents"]),
      correlationTable(fit.correlations),
      alternativeTable(fit.alternatives),
    ),
    html("p", { class: "keys" }, "Amber: undetermined, with the value in brackets, or at a bound. From data: how much the spectrum narrowed what was known before."),
    fit.drt && html("div", { id: "drt" }, html("h3", {}, "Relaxation times"), drtView(fit)),
    fit.joint && [html("h3", {}, "Joint fit"), html("p", {}, fit.joint)],
    (fit.notes.length || fit.defaults) && html("h3", {}, "Notes"),
    fit.notes.map((notice) => noticeLine("note", notice)),
    fit.defaults && html("p", { class: "note" }, fit.defaults),
  ];
}

// The one in the address, unless the filter hides it.
function showFit() {
  const index = selection.fits.find((one) => report.fits[one].name === addressed("fit")) ?? fittedIndices()[0] ?? selection.fits[0];
  markLines("#fits", (line) => fitsOf(line)[0] === index);
  document.getElementById("fit").hidden = index === undefined;
  if (index === undefined) return;
  const [fit, state] = [report.fits[index], stateOf(index)];
  const labels = report.columns.slice(0, -1).filter((column) => column.texts[index] && !column.is_setting);
  const facts = [fit.facts, ...labels.map((column) => `${column.key} = ${column.texts[index]}`)];
  const conditions = fit.conditions.map(([name, text]) => [html("b", {}, `${name}: `), `${text}. `]);
  const siblings = state?.members.filter((other) => other !== index) ?? [];
  fill(
    "fit",
    html("h2", {}, fit.name),
    html("p", { class: "quiet" }, facts.join(" · "), html("br"), conditions),
    siblings.length && html("p", {}, "Fitted jointly with ", fitLinks(siblings)),
    fitDetails(fit, state, polarisationOf(index)),
  );
}
