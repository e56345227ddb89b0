// Axes: where a value lies between the limits, and the ticks.

function needsExponent(value) {
  return value !== 0 && (Math.abs(value) < 0.999e-3 || Math.abs(value) >= 1e6);
}

function numberText(value, digits = 10, withExponent = needsExponent(value)) {
  const rounded = Number(value.toPrecision(digits));
  return (rounded === 0 || !withExponent ? String(rounded) : rounded.toExponential().replace("e+", "e")).replace(/^-/, "−");
}

function linearTicks([low, high], most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => (high - low) / size <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function logTicks([low, high], most) {
  const decades = Math.log10(high / low);
  if (decades < 1) return linearTicks([low, high], 4);
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += Math.ceil(decades / most)) {
    ticks.push(...(decades < 2 ? [1, 2, 5] : [1]).map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

// An axis is { label, limits, log, names, noGrid }; `names` labels the places 0, 1, 2 and so on, and may have gaps.
function ticksOf(axis, most) {
  if (axis.names) {
    const stride = Math.ceil(axis.names.length / most);
    return axis.names.map((name, place) => [place, name]).filter(([place]) => place % stride === 0);
  }
  const ticks = (axis.log ? logTicks : linearTicks)(axis.limits, most);
  const withExponent = ticks.some(needsExponent);
  // A frequency written in full would be cut off at the end of its axis.
  const text = (tick) => (axis.log && !withExponent && tick >= 1000 ? `${numberText(tick / 1000)}k` : numberText(tick, 10, withExponent));
  return ticks.map((tick) => [tick, text(tick)]);
}

// 0 at the lower limit and 1 at the upper. What lies far outside is held near, as browsers drop huge paths.
function shareOf({ limits: [low, high], log }, value) {
  const share = log ? Math.log(Math.max(value, 0) / low) / Math.log(high / low) : (value - low) / (high - low);
  return Math.min(Math.max(share, -1000), 1000);
}

function positiveAxis(label, limits) {
  return { label, limits, log: limits[0] > 0 && limits[1] > 10 * limits[0] };
}

function axisAround(label, values, log = false) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (log) {
    const margin = Math.max((high / low) ** 0.06, 1.1);
    return { label, log, limits: [low / margin, high * margin] };
  }
  const margin = 0.07 * (high - low > 1e-6 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  return { label, limits: [low - margin, high + margin] };
}
