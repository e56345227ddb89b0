// Which fits the page shows: in its plots, and in its tables.

const shown = report.fits.map(() => true);
let filterInWords = "";

function shownPlaces(column) {
  return column.places.filter((place, index) => place !== null && shown[index] && !report.fits[index].failure);
}

// Fitted numbers are left out, as "100" or "0.5" would be found in nearly every row.
function searchedText(fit, index) {
  const codes = fit.warnings.map(([code]) => code);
  const state = [fit.failure && `failed ${fit.failure}`, fit.objection && "do not use"];
  return [...report.columns.map(({ texts }) => texts[index]), ...codes, ...state].filter(Boolean).join(" ").toLowerCase();
}

function valueMenu(column) {
  const places = [...new Set(column.places)].filter((place) => place !== null).sort((a, b) => a - b);
  const options = places.map((place) => new Option(`${column.texts[column.places.indexOf(place)]} ${column.unit}`.trim(), place));
  return html("select", { autocomplete: "off" }, new Option("all", ""), options);
}

function startFilter(redraw) {
  const [bar, search] = ["filters", "filter"].map((id) => document.getElementById(id));
  const menus = report.filters.map((index) => [report.columns[index], valueMenu(report.columns[index])]);
  const texts = report.fits.map(searchedText);
  const apply = () => {
    const chosen = menus.filter(([, menu]) => menu.value !== "");
    const words = search.value.toLowerCase().replace(/\s*\|\s*/g, "|").split(/\s+/).filter(Boolean);
    const isFound = (word, text) => word.split("|").some((part) => part && text.includes(part));
    texts.forEach((text, index) => {
      const hasValues = chosen.every(([column, menu]) => column.places[index] === Number(menu.value));
      shown[index] = hasValues && words.every((word) => isFound(word, text));
    });
    filterInWords = chosen.map(([column, menu]) => `${column.name} ${menu.selectedOptions[0].text}`).join(", ");
    const count = shown.filter(Boolean).length;
    document.getElementById("filtered").textContent = count < shown.length ? `${count} of ${counted(shown.length, "fit")}` : "";
    redraw();
  };
  search.before(...menus.map(([column, menu]) => html("label", {}, `${column.name} `, menu)));
  search.addEventListener("input", apply);
  for (const [, menu] of menus) menu.addEventListener("change", apply);
  bar.hidden = report.fits.length < 2;
}
