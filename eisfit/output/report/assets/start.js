// Connect the controls, and show the first fit and the trends.

function startTrends() {
  const [against, group] = ["against", "group"].map((id) => document.getElementById(id));
  const options = () => report.columns.map((column, index) => new Option(column.key, index));
  against.append(...options());
  group.append(new Option("nothing", ""), ...options().slice(0, -1));
  against.value = report.x;
  group.value = report.group ?? "";
  const goToFit = (index) => {
    selectFit(index);
    document.getElementById("fit").scrollIntoView();
  };
  const draw = () => showTrends(report.columns[against.value], report.columns[group.value], goToFit);
  for (const control of [against, group]) control.addEventListener("change", draw);
  document.getElementById("trends").hidden = false;
  draw();
}

startTable();
selectFit(Math.max(report.fits.findIndex((fit) => !fit.failure), 0));
if (report.fits.filter((fit) => !fit.failure).length > 1) startTrends();
