// Building elements. Text only ever becomes a text node, so no name can act as markup.

import {plain} from "wording";

// A property that starts with `on` is a listener. Children may be nested in lists, and false ones are
// skipped.
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  const kept = children.flat(Infinity).filter(Boolean);
  element.replaceChildren(...kept.map(child => (typeof child === "string" ? plain(child) : child)));
  return element;
}

export const note = (...children) => el("p", {class: "note"}, children);
export const button = (text, onclick, properties) =>
  el("button", {type: "button", class: "link", onclick, ...properties}, text);

// A long name may break after a comma or before a bracket or a #, and else only where it must.
export const breakable = text =>
  plain(text)
    .split(/(?<=,)(?! )|(?=[[#])/)
    .flatMap((part, index) => [index > 0 && el("wbr"), part]);

// A labelled list. `options` are pairs of a value and its text.
export function choice(id, label, options, chosen, onchoose) {
  const items = options.map(([value, text]) => el("option", {selected: value === chosen}, text));
  const list = el("select", {id, onchange: () => onchoose(options[list.selectedIndex][0])}, items);
  return el("label", {}, el("span", {}, label), list);
}

// Text to be taken as it is, such as a command.
export function verbatim(text) {
  return Object.assign(el("pre", {tabindex: 0}), {textContent: text});
}

export function copyButton(source) {
  return button(
    "Copy",
    async ({target}) => {
      getSelection().selectAllChildren(source);
      try {
        await navigator.clipboard.writeText(source.textContent);
        target.textContent = "Copied";
      } catch {
        target.textContent = "Selected: press Ctrl+C";
      }
    },
    {class: "link jump"},
  );
}

export function save(name, content) {
  const address = URL.createObjectURL(new Blob([content], {type: "application/octet-stream"}));
  el("a", {href: address, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
