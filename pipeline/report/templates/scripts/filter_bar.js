// The filters: on solvers, the class, any parameter or feature, and the instance's name.

import {dimensions, study} from "data";
import {breakable, button, el, fill, note} from "dom";
import {asStored, isFiltered, passing, select} from "selection";
import {change, state} from "state";
import {grouped} from "wording";

const MOST_CHOICES = 200;
// With more values than this, a number is filtered by its range alone.
const MOST_NUMBERS = 40;
const NOT_OFFERED = ["instance", "instance_id"];

// The solvers of the present problem, and by dimension the codes of its values there.
const known = new Map();

export function present() {
  if (!known.has(state.problem)) {
    const unfiltered = {...state, solvers: null, filters: {}};
    const parts = [false, true].map(waiting => select(unfiltered, {waiting}));
    const solvers = [...new Set(parts.flatMap(part => part.solvers))];
    const codes = new Map();
    for (const dimension of dimensions.values()) {
      const met = new Uint8Array(dimension.values.length);
      const own = dimension.codes;
      const owners = {
        instance: parts.map(part => part.instances),
        run: parts.map(part => part.runs),
        solver: [solvers],
      }[dimension.level];
      for (const part of owners) for (const owner of part) met[own[owner]] = 1;
      codes.set(
        dimension,
        [...met.keys()].filter(code => met[code]),
      );
    }
    known.set(state.problem, {solvers, codes});
  }
  return known.get(state.problem);
}

// The dimensions in which the present problem's runs differ.
export const varying = () =>
  [...present().codes].filter(([, codes]) => codes.length > 1).map(([dimension]) => dimension);

export function withFilter(name, filter) {
  const {[name]: _, ...others} = state.filters;
  return {filters: filter ? {...others, [name]: filter} : others};
}

// Boxes to tick. `items` are pairs of a value and its text, and `choose` takes the ticked values, or null for
// all.
function checklist(items, ticked, choose) {
  const list = el("div", {class: "choices"});
  const search = el("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search the list",
    oninput: show,
  });
  const found = () => items.filter(([, text]) => text.toLowerCase().includes(search.value.toLowerCase()));
  let boxes = [];
  function set(values) {
    const chosen = new Set(values);
    for (const [box, value] of boxes) box.checked = chosen.has(value);
    choose(chosen.size === items.length ? null : [...chosen]);
  }
  function show() {
    const now = ticked();
    const matches = found();
    boxes = matches.slice(0, MOST_CHOICES).map(([value, text]) => {
      const toggle = ({target}) =>
        set(target.checked ? [...ticked(), value] : [...ticked()].filter(other => other !== value));
      return [el("input", {type: "checkbox", checked: now.has(value), onchange: toggle}), value, text];
    });
    const rows = boxes.map(([box, value, text]) =>
      el(
        "div",
        {},
        el("label", {}, box, " ", breakable(text)),
        button("only", () => set([value]), {"aria-label": `only ${text}`}),
      ),
    );
    fill(
      list,
      rows,
      matches.length > MOST_CHOICES &&
        note(`${grouped(matches.length - MOST_CHOICES)} more: search for them.`),
    );
  }
  show();
  const matching = items.length > 8 && [
    search,
    button("only those found", () => set(found().map(([value]) => value))),
  ];
  return {
    show,
    element: [
      el(
        "p",
        {},
        button("all", () => set(items.map(([value]) => value))),
        button("none", () => set([])),
        matching,
      ),
      list,
    ],
  };
}

// A button that opens a panel, which is built only then. `summary` gives the state of its filter, if it has
// one.
function menu(id, label, summary, panel) {
  const heading = el("summary", {id});
  const body = el("div");
  const element = el("details", {class: "menu", name: "filter"}, heading, body);
  const open = () => body.hasChildNodes() || fill(body, panel());
  heading.addEventListener("click", open);
  function refresh() {
    const text = summary();
    element.classList.toggle("active", Boolean(text));
    fill(heading, `${label}: ${text || "all"}`);
  }
  return {element, refresh, open};
}

function solverMenu() {
  const items = present().solvers.map(solver => [study.solvers[solver].name, study.solvers[solver].label]);
  const ticked = () => new Set(state.solvers ?? items.map(([name]) => name));
  const panel = () => checklist(items, ticked, solvers => change({solvers}, "filters")).element;
  return menu(
    "filter-solver",
    study.solverHeading,
    () => state.solvers && `${state.solvers.length} of ${items.length}`,
    panel,
  );
}

function dimensionMenu(dimension) {
  const {name, values} = dimension;
  const codes = present().codes.get(dimension);
  const filter = () => (Object.hasOwn(state.filters, name) ? state.filters[name] : null);
  const set = own => change(withFilter(name, own), "filters");
  const passed = () => {
    const passes = filter() && passing(dimension, filter());
    return passes ? codes.filter(code => passes[code]) : codes;
  };
  function panel() {
    const numbers = dimension.numeric ? codes.map(code => values[code]).filter(Number.isFinite) : [];
    const ends =
      numbers.length > 2
        ? [
            ["min", numbers[0]],
            ["max", numbers.at(-1)],
          ]
        : [];
    const inputs = ends.map(([end, usual]) =>
      el("input", {
        type: "number",
        step: "any",
        name: end,
        placeholder: usual,
        value: filter()?.[end],
        oninput: setRange,
      }),
    );
    const list =
      numbers.length <= MOST_NUMBERS &&
      checklist(
        codes.map(code => [code, dimension.text(code)]),
        () => new Set(passed()),
        chosen => {
          for (const input of inputs) input.value = "";
          set(chosen && {values: chosen.map(code => asStored(values[code]))});
        },
      );
    function setRange() {
      const given = inputs
        .filter(input => Number.isFinite(input.valueAsNumber))
        .map(input => [input.name, input.valueAsNumber]);
      set(given.length ? Object.fromEntries(given) : null);
      if (list) list.show();
    }
    return [
      inputs.length > 0 &&
        el("p", {}, el("label", {}, "from ", inputs[0]), el("label", {}, "to ", inputs[1])),
      list.element,
    ];
  }
  const summary = () => filter() && `${grouped(passed().length)} of ${grouped(codes.length)}`;
  return menu(
    `filter-${name}`,
    name === "instance_class" && dimension.label === name ? "class" : dimension.label,
    summary,
    panel,
  );
}

export class FilterBar {
  element = el("div", {class: "bar", id: "filters", role: "search"});

  constructor() {
    const close = keeps =>
      this.element.querySelectorAll("details[open]").forEach(each => keeps(each) || (each.open = false));
    document.addEventListener("pointerdown", ({target}) => close(each => each.contains(target)));
    this.element.addEventListener("keydown", ({key, target}) => {
      if (key !== "Escape") return;
      target.closest("details")?.firstChild.focus();
      close(() => false);
    });
  }

  build() {
    const offered = varying().filter(({name}) => !NOT_OFFERED.includes(name));
    const first = offered.filter(({name}) => name === "instance_class" || Object.hasOwn(state.filters, name));
    const others = offered.filter(each => !first.includes(each));
    this.menus = [solverMenu(), ...first.map(dimensionMenu)];
    const options = others.map(({label, level}) =>
      el("option", {}, level === "solver" ? `${label} (of solvers)` : label),
    );
    const more = el(
      "select",
      {id: "filter-more", "aria-label": "Add a filter"},
      el("option", {}, "Add a filter\u2026"),
      options,
    );
    more.addEventListener("change", () => {
      const added = dimensionMenu(others.splice(more.selectedIndex - 1, 1)[0]);
      more.remove(more.selectedIndex);
      more.selectedIndex = 0;
      this.menus.push(added);
      more.before(added.element);
      added.refresh();
      added.open();
      added.element.open = true;
      added.element.firstChild.focus();
    });
    const search = el("input", {
      id: "find",
      type: "search",
      placeholder: "Find an instance",
      "aria-label": "Find an instance",
      value: state.filters.instance?.text,
      oninput: () =>
        change(
          {
            ...withFilter("instance", search.value && {text: search.value}),
            ...(state.view === "overview" && {view: "instances"}),
          },
          "filters",
        ),
    });
    this.clear = button("Clear the filter", () => change({solvers: null, filters: {}}), {id: "filter-clear"});
    fill(
      this.element,
      study.whole && [this.menus.map(each => each.element), others.length > 0 && more],
      search,
      this.clear,
    );
  }

  refresh() {
    for (const each of this.menus) each.refresh();
    this.clear.hidden = !isFiltered(state);
  }
}
