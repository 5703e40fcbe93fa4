"use strict";
// A tower's members, coloured by utilisation. Where members hide each other, the most used lies on top.

const TOWER_VIEWS = [
  { title: "Along the line", turn: 0, tilt: 0 },
  { title: "From the side", turn: 90, tilt: 0 },
  { title: "Oblique", turn: 32, tilt: 12 },
];
const MOST_STORED = 2.55; // a byte holds a utilisation in hundredths

function loadTowerModel(number) {
  return load(`towers/${number}`, (model) => ({ nodes: unpack(model.nodes), members: unpack(model.members) }));
}

/** Each node as a distance to the right and a height. x is transverse, y runs along the line and z is up. */
function projected(nodes, { turn, tilt }) {
  const [a, b] = [turn, tilt].map((degrees) => (degrees * Math.PI) / 180);
  return nodes.map(({ x, y, z }) => [
    x * Math.cos(a) + y * Math.sin(a),
    z * Math.cos(b) + (y * Math.cos(a) - x * Math.sin(a)) * Math.sin(b),
  ]);
}

function towerView(model, used, governing, title, places) {
  const line = (member) => pathThrough([places[member.a], places[member.b]]);
  const drawn = sortedBy([...model.members.keys()], (index) => used[index], 1).map((index) => {
    const member = model.members[index];
    const text = `${member.id} (${member.group}): ${fixed(used[index], 2)}${used[index] >= MOST_STORED ? " or more" : ""}`;
    return svg(
      `path.member.${GRADES[SCALES.utilisation.grade(used[index])]}`,
      { d: line(member) },
      svg("title", null, text),
    );
  });
  const worst = model.members.find((member) => member.id === governing);
  const [cx, cy] = [0, 1].map((axis) => worst && (places[worst.a][axis] + places[worst.b][axis]) / 2);
  return svg("g", { "aria-label": title }, drawn, worst && svg("circle.ring", { cx, cy, r: 11 }));
}

function towerDrawing(model, bytes, governing) {
  const used = Array.from(unpackBytes(bytes), (hundredths) => hundredths / 100);
  const draw = (width) => {
    const views = (width < 420 ? TOWER_VIEWS.slice(0, 2) : TOWER_VIEWS).map((view) => {
      const points = projected(model.nodes, view);
      return { ...view, points, across: extent(points.map(([x]) => x)) };
    });
    const [low, high] = extent(views.flatMap(({ points }) => points.map(([, z]) => z)));
    const breadth = views.reduce((sum, { across }) => sum + across[1] - across[0], 0);
    const scale = Math.min(460 / (high - low), (width - 40 - 36 * views.length) / breadth);
    const [gap, height] = [(width - 40 - scale * breadth) / views.length, scale * (high - low) + 50];
    const y = (z) => 22 + scale * (high - z);
    const heights = extent(model.nodes.map(({ z }) => z));
    const shown = [0, converted(heights[1] - heights[0], "m")];
    let left = 40 - gap / 2;
    const drawings = views.map(({ title, points, across }) => {
      const start = left + gap;
      left = start + scale * (across[1] - across[0]);
      const places = points.map(([x, z]) => [start + scale * (x - across[0]), y(z)]);
      return [towerView(model, used, governing, title, places), label((start + left) / 2, height - 6, title, "centre")];
    });
    const grid = gridLines(shown, 6, (value) => y(linear(shown, heights)(value)), [32, width]);
    return picture(
      width,
      height,
      "The tower's members by utilisation",
      label(0, 11, `Height, ${symbol("m")}`, "title"),
      grid,
      drawings,
    );
  };
  return html(
    "figure",
    { id: "tower-drawing" },
    fitted(draw),
    gradeLegend(SCALES.utilisation),
    note("Each member's greatest utilisation in any load case. The ring marks the most used one."),
  );
}
