"use strict";
// Moving along a circuit's profile, and cutting it into sheets for printing.

/** The whole line in a bar, with its findings and the stretch in view. A click moves there. */
function profileLocator(circuit, view, width, moveTo) {
  const { stations } = circuit;
  const x = linear([0, stations.at(-1).chainage], [PROFILE.left + 12, width - PROFILE.right - 6]);
  const [from, to] = [view.first, view.first + view.count].map((index) => x(stations[index].chainage));
  const marks = (status) =>
    distinct(
      stations
        .filter((each) => [each.verdict.status, each.span?.status].includes(status))
        .map((each) => Math.round(x(each.chainage) / 3) * 3),
    );
  const locator = picture(
    width,
    26,
    "The whole line",
    label(0, 17, "Line", "title"),
    svg("rect.window", { x: from, y: 1, width: Math.max(3, to - from), height: 24, rx: 3 }),
    svg("path.ground", { d: `M${x(0)} 13H${x(stations.at(-1).chainage)}` }),
    ["warning", "violation"].map((status) => marks(status).map((at) => warningMark(at, 13, status))),
  );
  locator.classList.add("locator");
  locator.addEventListener("click", (event) => {
    const at = event.clientX - locator.getBoundingClientRect().left;
    moveTo(
      Math.max(
        0,
        stations.findLastIndex((station) => x(station.chainage) <= at),
      ),
    );
  });
  return locator;
}

/** The profile with its controls. `view` holds the span in the `middle` and the `count` of spans shown. */
function profileViewer(circuit, view) {
  const spans = circuit.stations.length - 1;
  const most = Math.min(spans, 400);
  const change = (changes) => {
    const pressed = document.activeElement?.title;
    Object.assign(view, changes);
    box.redraw();
    [...box.querySelectorAll("button")].find((each) => each.title === pressed)?.focus();
  };
  const box = fitted((width) => {
    const fits = Math.round(width / PROFILE.pixelsPerSpan);
    view.count = Math.max(1, Math.min(most, view.count ?? (spans < 1.5 * fits ? spans : fits)));
    view.first = Math.max(0, Math.min(spans - view.count, view.middle - Math.floor(view.count / 2)));
    const { first, count } = view;
    const middle = first + Math.floor(count / 2);
    const controls = html(
      "div.controls",
      null,
      html(
        "div.chooser",
        null,
        button("Back along the line", "←", () => change({ middle: middle - count }), first === 0),
        button("On along the line", "→", () => change({ middle: middle + count }), first + count === spans),
      ),
      html(
        "div.chooser",
        null,
        button("Fewer spans", "+", () => change({ count: Math.ceil(count / 2) }), count === 1),
        button("More spans", "−", () => change({ count: 2 * count }), count === most),
      ),
      html(
        "span.note",
        null,
        count === spans
          ? counted(spans, "span")
          : `Spans ${fixed(first + 1)} to ${fixed(first + count)} of ${fixed(spans)}`,
      ),
    );
    return [
      controls,
      count < spans && profileLocator(circuit, view, width, (index) => change({ middle: index })),
      profileSheet(circuit, first, count, width),
    ];
  });
  const perSheet = Math.ceil(spans / Math.ceil(spans / PROFILE.printSpans));
  const sheets = () =>
    Array.from({ length: Math.ceil(spans / perSheet) }, (_, sheet) =>
      profileSheet(circuit, sheet * perSheet, perSheet, PROFILE.printWidth),
    );
  return html("figure", null, html("div.screen-only", null, box), forPrint(sheets), profileKey(circuit.stations));
}
