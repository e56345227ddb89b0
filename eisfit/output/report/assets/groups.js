// The fits in coloured groups, by the values of a column.

const MOST_IN_LEGEND = 12;

// Lightness carries the order, so the ramp needs no colour vision.
// In hexadecimal, as some programs that open a saved chart know no other form.
function ramp(share) {
  const context = document.createElement("canvas").getContext("2d");
  context.fillStyle = `hsl(${285 - 245 * share}, 80%, ${20 + 30 * share}%)`;
  return context.fillStyle;
}

function placeText(column, place) {
  return column.is_numeric && !column.is_date ? numberText(place) : column.texts[column.places.indexOf(place)];
}

// Returns the groups as { name, colour, has(index of a fit) }. With `asRamp`, a few numbers get shades too.
function groupsOf(column, asRamp = false) {
  if (!column) return [{ colour: COLOURS.blue, has: () => true }];
  const places = distinctPlaces(column, fittedIndices());
  const palette = Object.values(COLOURS);
  const isShaded = places.length > (asRamp && column.is_numeric ? 2 : palette.length);
  const groups = places.map((place, rank) => ({
    name: placeText(column, place),
    colour: isShaded ? ramp(rank / (places.length - 1)) : palette[rank],
    has: (index) => column.places[index] === place,
  }));
  const rest = { name: "no value", colour: GREY, has: (index) => column.places[index] === null };
  return fittedIndices().some(rest.has) ? [...groups, rest] : groups;
}

function groupKey(column, groups, lookOf = () => ({ shape: "square", solid: true })) {
  const stride = Math.ceil(groups.length / MOST_IN_LEGEND);
  const items = groups.map(({ name, colour }, rank) => [name, { ...lookOf(rank), colour }]);
  const title = `${column.title}${stride > 1 ? ", some of the shades" : ""}:`;
  return { title, items: items.filter((_, rank) => rank % stride === 0 || rank === groups.length - 1) };
}
