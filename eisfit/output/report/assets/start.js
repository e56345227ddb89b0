// The parts of the page, and when each is drawn.

function showChanges() {
  const chosen = chooseLine("changes");
  for (const verdict of document.querySelectorAll(".verdict")) verdict.hidden = verdict.dataset.choice !== chosen;
  document.getElementById("no-verdict").hidden = chosen !== undefined;
}

function showStates() {
  const touched = linesOf("#states").filter((line) => fitsOf(line).some(selection.has));
  const cut = touched.length - filterTable("#states").length;
  fill("cut-states", cut && `Left out, as the filter hides some of their spectra: ${counted(cut, "state")}.`);
}

function showLinks() {
  for (const button of document.querySelector("nav").children) button.hidden = document.getElementById(button.value).hidden;
}

// The element that a part needs, its function, and what it takes from the address beside the filter.
const PARTS = [
  ["status", showStatus],
  ["courses", showCourses],
  ["comparisons", showChanges, "changes"],
  ["gains", showGains, "gains"],
  ["overlay", showOverlay, "against", "tint", "with-fits"],
  ["stacks", showStacks, "against", "group"],
  ["trend-charts", showTrends, "against", "group", "of-cell"],
  ["states", showStates],
  ["millivolts", showLosses, "load"],
  ["curves", showCurves],
  ["fits", () => filterTable("#fits")],
  ["fits", showView, "view", "intervals"],
  ["notices", showNotices],
  ["fit", showFit, "fit"],
];
const drawnFor = new Map();

// Only what has changed, so that the rest keeps its focus.
function drawPage() {
  select();
  for (const [id, show, ...names] of PARTS) {
    const state = JSON.stringify([selection.words, names.map(addressed)]);
    const element = document.getElementById(id);
    if (element && !element.closest("#trends[hidden]") && drawnFor.get(show) !== state) show();
    drawnFor.set(show, state);
  }
  showLinks();
}

function start() {
  document.getElementById("trends").hidden = report.fits.filter((fit) => !fit.failure).length < 2;
  for (const { id, dataset } of document.querySelectorAll("section[data-link]")) {
    document.querySelector("nav").append(Object.assign(link(dataset.link, () => go({ at: id })), { value: id }));
  }
  document.getElementById("load")?.addEventListener("input", ({ target }) => go({ load: target.value }));
  startTables();
  followAddress(drawPage);
  // Whatever is jumped to, or takes the focus, has to stop below the bar.
  const bar = document.getElementById("bar");
  const makeRoom = () => (document.documentElement.style.scrollPaddingTop = `${bar.offsetHeight + 4}px`);
  new ResizeObserver(makeRoom).observe(bar);
  makeRoom();
  jump(addressed("at"));
}

start();
