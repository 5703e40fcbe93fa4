"use strict";
// Axes and line charts, in SVG.

function linear([from, to], [start, end]) {
  return (value) => start + ((value - from) / (to - from || 1)) * (end - start);
}

/** Round values within a range, and the decimals that they need. */
function ticks([low, high], count) {
  const rough = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999);
  const values = [];
  for (let index = Math.ceil(low / step - 1e-9); index * step <= high + step * 1e-9; index++) values.push(index * step);
  return { values, step, decimals: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)) };
}

function roundedOut([low, high], count) {
  const { step } = ticks([low, high], count);
  const start = Math.floor(low / step + 1e-9) * step;
  return [start, Math.max(Math.ceil(high / step - 1e-9) * step, start + step)];
}

/** A path through points, broken where one is not known. */
function pathThrough(points) {
  let pen = "M";
  const steps = points.map(([x, y]) => {
    const step = known(x) && known(y) ? `${pen}${x.toFixed(1)} ${y.toFixed(1)}` : "";
    pen = step ? "L" : "M";
    return step;
  });
  return steps.join("");
}

function label(x, y, text, classes = "") {
  return svg(`text.${classes}`, { x: x.toFixed(1), y: y.toFixed(1) }, text);
}

function picture(width, height, description, ...children) {
  return svg("svg.picture", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": description }, children);
}

function gridLines(range, count, y, [left, right]) {
  const { values, decimals } = ticks(range, count);
  return values.map((value) => [
    svg("path.grid", { d: `M${left} ${y(value).toFixed(1)}H${right}` }),
    label(left - 6, y(value) + 4, fixed(value, decimals), "end"),
  ]);
}

/** Each of `series` has `points` in SI, the `classes` of its line and a `name`. An axis has a `title` and a `unit`. */
function lineChart(xAxis, yAxis, series) {
  const title = (axis) => (symbol(axis.unit) ? `${axis.title}, ${symbol(axis.unit)}` : axis.title);
  const lines = series.map((line) => line.points.map(([x, y]) => [converted(x, xAxis.unit), converted(y, yAxis.unit)]));
  const values = (axis, index) => [...lines.flat().map((point) => point[index]), ...(axis.fromZero ? [0] : [])];
  const [xRange, yRange] = [extent(values(xAxis, 0)), extent(values(yAxis, 1))];
  if (!Number.isFinite(xRange[0] + yRange[0])) return null;
  const draw = (width) => {
    const [height, left, right, range] = [220, 50, width - 14, roundedOut(yRange, 5)];
    const [x, y] = [linear(xRange, [left, right]), linear(range, [height - 38, 26])];
    const across = ticks(xRange, width / 60);
    return picture(
      width,
      height,
      `${title(yAxis)} against ${title(xAxis)}`,
      label(0, 12, title(yAxis), "title"),
      gridLines(range, 5, y, [left, right]),
      across.values.map((value) => label(x(value), height - 22, fixed(value, across.decimals), "centre")),
      label((left + right) / 2, height - 5, title(xAxis), "centre"),
      lines.map((points, index) =>
        svg(`path.${series[index].classes}`, {
          d: pathThrough(points.map(([a, b]) => [x(a), known(b) ? y(b) : null])),
        }),
      ),
    );
  };
  return html("figure", null, fitted(draw), legend(series.map((line) => [line.classes, line.name])));
}
