// Building elements. Strings become text nodes, so nothing that a file says is ever taken for markup.

const SIGNS = { error: "✖", failed: "✖", rejected: "✖", warning: "▲", flagged: "▲", ok: "✓", accepted: "✓", read: "✓" };
const PAGE = 100; // rows shown at a time

const kept = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `el("p.small", { title }, "text")`. The properties are optional, and a child that is empty is left out. */
export function el(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  node.append(...kept(children));
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "list") node.setAttribute(key, value);
    else node[key] = value;
  }
  return node;
}

/** Replace a node's content. The focus stays with the control that has the same `data-key`. */
export function fill(node, ...children) {
  const key = node.contains(document.activeElement) && document.activeElement.dataset.key;
  node.replaceChildren(...kept(children));
  if (key) node.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export const badge = (status) => el(`span.badge.${status}`, `${SIGNS[status] ?? "·"} ${status}`);
export const field = (words, control) => el("label.field", words, control);
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const figures = (value, digits) =>
  value === null || value === undefined ? "" : String(Number(value.toPrecision(digits)));
export const button = (words, onclick, kind = "") =>
  el(`button.${kind}`, { type: "button", onclick, "data-key": words }, words);
export const systemLink = (name) => el("a", { href: `#system?${new URLSearchParams({ name })}` }, name);
export const finding = (own) => el("li.small", badge(own.severity), " ", own.message);

/** Each choice is a value, or a value with its words. */
export function options(choices) {
  return choices.map((own) => (Array.isArray(own) ? new Option(own[1], own[0]) : new Option(own, own)));
}

export function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return el("form", { onsubmit }, ...children);
}

/** `numeric` says, from a column's place, whether it is aligned to the right. */
export function table(header, rows, numeric = () => false, kind = "") {
  const cells = (tag, row) => row.map((cell, k) => el(numeric(k) ? `${tag}.n` : tag, [cell]));
  const body = el(
    "tbody",
    rows.map((row) => el("tr", cells("td", row))),
  );
  return el("div.scroll", el(`table.${kind}`, header && el("thead", el("tr", cells("th", header))), body));
}

/** A long list, of which `render` gets only the first items until more are asked for. */
export class Paged {
  node = el("div");
  count = PAGE;

  show(items, render) {
    const more = () => {
      this.count += PAGE;
      this.show(items, render);
    };
    const rest =
      items.length > this.count && el("p", `${this.count} of ${items.length} are shown. `, button("Show more", more));
    fill(this.node, render(items.slice(0, this.count)), rest);
  }
}
