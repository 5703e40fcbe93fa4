"use strict";
// Making elements. Text only ever enters the page as text nodes, so users' names cannot become markup.

function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined && value !== false) element.setAttribute(name, value);
  }
  return refill(element, children);
}

function refill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child !== null && child !== undefined && child !== false) element.append(child);
  }
  return element;
}

/** `tag` may carry classes, as in "td.number". */
function html(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = furnish(document.createElement(name), attributes, children);
  element.classList.add(...classes.filter(Boolean));
  return element;
}

function svg(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = furnish(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
  element.classList.add(...classes.filter(Boolean));
  return element;
}

function part(id, title, ...children) {
  return html("section", { id }, html("h2", null, title), children);
}

function note(...children) {
  return html("p.note", null, children);
}

/** A row of buttons of which one is pressed. `options` are pairs of a value and its label. */
function chooser(label, options, chosen, choose) {
  const buttons = options.map(([value, text]) =>
    html("button", { type: "button", "aria-pressed": String(value === chosen), onclick: () => press(value) }, text),
  );
  function press(value) {
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", String(options[index][0] === value)));
    choose(value);
  }
  return html("div.chooser", { role: "group", "aria-label": label }, buttons);
}

function button(label, text, act, disabled = false) {
  return html("button", { type: "button", "aria-label": label, title: label, onclick: act, disabled }, text);
}

/** A box that `draw(width)` fills once it has a width, and again when that changes. */
function fitted(draw) {
  const box = html("div.fitted");
  let width = 0;
  box.redraw = () => refill(box, draw(width));
  box.fit = () => {
    if (!box.clientWidth || box.clientWidth === width) return;
    width = box.clientWidth;
    box.redraw();
  };
  return box;
}

function fitAll() {
  document.querySelectorAll(".fitted").forEach((box) => box.fit());
}

/** A box that is filled only for printing, with what the screen shows a piece at a time. */
function forPrint(draw) {
  return Object.assign(html("div.print-only"), { prepare: draw });
}
