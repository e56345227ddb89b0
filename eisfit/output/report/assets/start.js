// Connect the controls, and show the series and the first fit.

const MOST_WITH_FITS = 4; // spectra, whose overlay begins with their fits

function goToFit(index) {
  selectFit(index);
  document.getElementById("fit").scrollIntoView();
}

// Returns what draws the series again.
function startSeries() {
  const ids = ["against", "group", "tint", "with-fits", "of-cell"];
  const [against, group, tint, withFits, ofCell] = ids.map((id) => document.getElementById(id));
  const options = () => report.columns.map((column, index) => new Option(column.name, index));
  against.append(...options());
  tint.append(...options());
  group.append(new Option("nothing", ""), ...options().slice(0, -1));
  against.value = tint.value = report.x;
  group.value = report.group ?? "";
  withFits.checked = report.fits.length <= MOST_WITH_FITS;
  ofCell.parentNode.hidden = !report.states.length;
  const drawSpectra = () => showOverlay(telling(report.columns[tint.value]), withFits.checked, goToFit);
  const drawValues = () => {
    const [column, groupColumn] = [report.columns[against.value], report.columns[group.value]];
    showStacks(column, groupColumn, goToFit);
    showTrends(column, groupColumn, ofCell.checked, goToFit);
  };
  against.addEventListener("change", () => (tint.value = against.value));
  for (const control of [against, tint, withFits]) control.addEventListener("change", drawSpectra);
  for (const control of [against, group, ofCell]) control.addEventListener("change", drawValues);
  document.getElementById("trends").hidden = false;
  return () => [drawSpectra(), drawValues()];
}

// Where the filter has left a column one value, another has to tell the spectra apart.
function telling(column) {
  const isFiltered = shown.includes(false);
  return (isFiltered && [column, ...report.columns].find((one) => new Set(shownPlaces(one)).size > 1)) || column;
}

function startLinks() {
  const sections = document.querySelectorAll("section[data-link]:not([hidden])");
  for (const section of sections) {
    const link = html("button", {}, section.dataset.link);
    link.addEventListener("click", () => (section === sections[0] ? scrollTo(0, 0) : section.scrollIntoView()));
    document.querySelector("nav").append(link);
  }
}

const drawSeries = report.fits.filter((fit) => !fit.failure).length > 1 ? startSeries() : null;

function showFiltered() {
  rows.forEach((row, index) => (row.hidden = !shown[index]));
  drawSeries?.();
  showStates(goToFit);
  showCurves(goToFit);
  if (shown[rows.findIndex((row) => row.classList.contains("selected"))]) return;
  const first = [report.fits.findIndex((fit, index) => shown[index] && !fit.failure), shown.indexOf(true)].find((index) => index >= 0);
  if (first !== undefined) selectFit(first);
}

startChanges();
startTable(goToFit);
startFilter(showFiltered);
showFiltered();
startLinks();
