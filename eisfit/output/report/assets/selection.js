// The fits that the filter leaves. Every chart, table, verdict, warning and saved file is drawn from these.

const selection = {
  fits: [], // their indices
  words: "", // the filter, for a reader
  has: () => false,
  // What rests on several fits, as a joint fit's value does, is shown only with all of them.
  hasAll: (indices) => indices.every(selection.has),
};

function columnNamed(key) {
  return report.columns.find((column) => column.key === key);
}

function distinctPlaces(column, indices) {
  return [...new Set(indices.map((index) => column.places[index]))].filter((place) => place !== null).sort((a, b) => a - b);
}

function fittedIndices() {
  return selection.fits.filter((index) => !report.fits[index].failure);
}

// Fitted numbers are left out, as "100" or "0.5" would be found in nearly every row.
const searchedTexts = report.fits.map((fit, index) => {
  const state = [...fit.warnings.map(([code]) => code), fit.failure && `failed ${fit.failure}`, fit.objection && "do not use"];
  return [...report.columns.map(({ texts }) => texts[index]), ...state].filter(Boolean).join(" ").toLowerCase();
});

const filterMenus = [...document.querySelectorAll("#filters select")].map((menu) => {
  const column = columnNamed(menu.name.replace("only.", ""));
  const texts = distinctPlaces(column, [...report.fits.keys()]).map((place) => column.texts[column.places.indexOf(place)]);
  menu.append(new Option("all", ""), ...texts.map((text) => new Option(`${text} ${column.unit}`.trim(), text)));
  return { menu, column };
});

function select() {
  const chosen = filterMenus.filter(({ menu }) => menu.value);
  const places = chosen.map(({ menu, column }) => column.places[column.texts.indexOf(menu.value)]);
  const search = control("search").value.trim();
  const words = search.toLowerCase().replace(/\s*\|\s*/g, "|").split(/\s+/).filter(Boolean);
  const isShown = searchedTexts.map(
    (text, index) =>
      chosen.every(({ column }, rank) => column.places[index] === places[rank]) &&
      words.every((word) => word.split("|").some((part) => part && text.includes(part))),
  );
  const terms = [...chosen.map(({ menu, column }) => `${column.name} ${menu.selectedOptions[0].text}`), search && `search “${search}”`];
  selection.has = (index) => isShown[index];
  selection.fits = [...isShown.keys()].filter(selection.has);
  selection.words = terms.filter(Boolean).join(", ");
}

function showStatus() {
  const count = (test) => selection.fits.filter((index) => test(report.fits[index])).length;
  const faults = [[count((fit) => fit.objection), "not to be used"], [count((fit) => fit.failure), "failed"]];
  fill(
    "status",
    selection.words && html("b", {}, `${selection.fits.length} of ${report.fits.length} with ${selection.words}: `),
    `${count((fit) => !fit.failure)} fitted, ${count((fit) => fit.warnings.length)} with warnings`,
    faults.map(([number, words]) => number && [", ", html("b", { class: "failure" }, `${number} ${words}`)]),
  );
}
