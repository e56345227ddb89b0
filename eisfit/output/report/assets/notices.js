// The warnings and notes of the selection: each kind once, the gravest first.

const MOST_NAMED = 3; // fits

function undeterminedIn(indices) {
  const entries = indices.flatMap((index) => entriesOf(report.fits[index], "parameters")).filter(({ status }) => status === "undetermined");
  return [...grouped(entries, ({ title }) => title)].map(([title, own]) => `${title} (in ${own.length})`).join(", ");
}

function noticeSummary(level, code, found) {
  const indices = [...new Set(found.map(({ index }) => index))];
  const texts = found.filter(({ index }) => index === indices[0]).map(({ text }) => `${text} `);
  const isSame = new Set(found.map(({ text }) => text)).size <= texts.length;
  const [objection, more] = [report.objections[code], indices.length - MOST_NAMED];
  const lines = [
    objection && `Do not use these fits: ${objection}.`,
    code === "undetermined" && indices.length > 1 && undeterminedIn(indices),
    [!isSame && `For example ${report.fits[indices[0]].name}: `, texts],
    ["In ", fitLinks(indices.slice(0, MOST_NAMED)), more > 0 && ` and ${more} more`],
  ];
  const title = html("b", {}, `${level}, ${code}: ${indices.length} of ${counted(fittedIndices().length, "fit")}`);
  return html("p", { class: objection ? "failure" : level }, title, lines.map((line) => line && [html("br"), line]));
}

function showNotices() {
  const summaries = ["warning", "note"].flatMap((level) => {
    const found = fittedIndices().flatMap((index) => report.fits[index][`${level}s`].map(([code, text]) => ({ index, code, text })));
    const gravity = ([code, own]) => own.length + (code in report.objections ? found.length : 0);
    return [...grouped(found, ({ code }) => code)].sort((a, b) => gravity(b) - gravity(a)).map((kind) => noticeSummary(level, ...kind));
  });
  const defaults = new Set(fittedIndices().map((index) => report.fits[index].defaults).filter(Boolean));
  summaries.push(...[...defaults].map((text) => html("p", { class: "note" }, text)));
  fill("notices", html("h2", {}, "Warnings and notes"), summaries).hidden = !summaries.length || report.fits.length < 2;
}
