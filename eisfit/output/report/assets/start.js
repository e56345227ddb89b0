// Connect the controls, and show the series and the first fit.

function goToFit(index) {
  selectFit(index);
  document.getElementById("fit").scrollIntoView();
}

function startSeries() {
  const [against, group, tint] = ["against", "group", "tint"].map((id) => document.getElementById(id));
  const options = () => report.columns.map((column, index) => new Option(column.name, index));
  against.append(...options());
  tint.append(...options());
  group.append(new Option("nothing", ""), ...options().slice(0, -1));
  against.value = tint.value = report.x;
  group.value = report.group ?? "";
  const drawSpectra = () => showOverlay(report.columns[tint.value], goToFit);
  const drawValues = () => {
    for (const show of [showStacks, showTrends]) show(report.columns[against.value], report.columns[group.value], goToFit);
  };
  against.addEventListener("change", () => (tint.value = against.value));
  for (const control of [against, tint]) control.addEventListener("change", drawSpectra);
  for (const control of [against, group]) control.addEventListener("change", drawValues);
  document.getElementById("trends").hidden = false;
  drawSpectra();
  drawValues();
}

function startLinks() {
  for (const section of document.querySelectorAll("section[data-link]:not([hidden])")) {
    const link = html("button", {}, section.dataset.link);
    link.addEventListener("click", () => (section.id === "trends" ? scrollTo(0, 0) : section.scrollIntoView()));
    document.querySelector("nav").append(link);
  }
}

startTable(goToFit);
selectFit(Math.max(report.fits.findIndex((fit) => !fit.failure), 0));
if (report.fits.filter((fit) => !fit.failure).length > 1) startSeries();
startLinks();
