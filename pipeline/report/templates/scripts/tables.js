// The view of a table that the reader lays out.

import {dimensions, firstRun, keyOf, study} from "data";
import {button, choice, el, note} from "dom";
import {present, varying} from "filter_bar";
import {statisticPicker, usualStatistics} from "pickers";
import {asStored, scopeOf, select, whereOf} from "selection";
import {change, link, state, toInstance} from "state";
import {scopeLine, TableView} from "table_view";
import {Table} from "tabulate";
import {listed} from "wording";

// With more solvers than this, a table starts with one statistic.
const FEW_SOLVERS = 6;
const LAYOUTS = [
  ["inner", "across, within each column"],
  ["outer", "across, outermost"],
  ["down", "down"],
];

export const nothingLeft = selection => [
  scopeLine(scopeOf(state, selection)),
  el("p", {}, "No run of the tables meets this filter."),
];

// A row's name leads to its instance, or to the list of its instances.
export function stubLinks(table) {
  return (row, column, text) => {
    const {first, size} = table.instancesOf(row);
    if (column !== table.rows.length - 1 && table.rows[column]?.name !== "instance") return null;
    if (size === 1) return link(toInstance(first), text);
    const own = table.rows.map(dimension => [
      dimension.name,
      {values: [asStored(dimension.valueOfRun(firstRun[first]))]},
    ]);
    return link({view: "instances", filters: {...state.filters, ...Object.fromEntries(own)}}, text);
  };
}

function chosenLayout(groupings) {
  const few = present().solvers.length <= FEW_SOLVERS;
  const {rows, solvers, statistics} = state.table;
  const classes = groupings.filter(({name}) => name === "instance_class");
  const chosen = statistics?.map(key => study.statistics[key]).filter(Boolean);
  return {
    rows:
      rows?.map(name => dimensions.get(name)).filter(each => groupings.includes(each)) ??
      (classes.length ? classes : [dimensions.get("instance")]),
    solvers: LAYOUTS.some(([layout]) => layout === solvers) ? solvers : "inner",
    statistics: chosen?.length ? chosen : usualStatistics().slice(0, few ? 3 : 1),
  };
}

function controls({rows, solvers, statistics}, groupings) {
  const set = changes => change({table: {...state.table, ...changes}});
  const setStatistics = list => set({statistics: [...new Set(list.map(keyOf))]});
  const grouping = (place, label) => {
    const options = groupings
      .filter(each => each === rows[place] || !rows.includes(each))
      .map(each => [each, each.label]);
    const choose = own =>
      set({
        rows: Object.assign([...rows], {[place]: own})
          .filter(Boolean)
          .map(each => each.name),
      });
    return choice(`table-rows-${place}`, label, [[null, "(none)"], ...options], rows[place] ?? null, choose);
  };
  const columns = statistics.map((statistic, place) =>
    el(
      "div",
      {class: "bar"},
      statisticPicker(`table-${place}`, statistic, own =>
        setStatistics(Object.assign([...statistics], {[place]: own})),
      ),
      statistics.length > 1 &&
        button("Remove", () => setStatistics(statistics.filter(each => each !== statistic)), {
          "aria-label": `Remove ${statistic.heading}`,
        }),
    ),
  );
  const unused = [...usualStatistics(), ...Object.values(study.statistics)].find(
    each => !statistics.includes(each) && !each.seeds,
  );
  return el(
    "div",
    {class: "layout"},
    el(
      "div",
      {class: "bar"},
      grouping(0, "Rows"),
      rows.length > 0 && grouping(1, "then"),
      choice("table-solvers", "Solvers", LAYOUTS, solvers, own => set({solvers: own})),
      button("Add a column", () => setStatistics([...statistics, unused]), {
        id: "table-add",
        class: "button",
      }),
    ),
    el("div", {class: "columns"}, columns),
  );
}

export function tablesView() {
  const groupings = [...new Set([...varying(), dimensions.get("instance")])].filter(
    ({level}) => level === "instance",
  );
  const layout = chosenLayout(groupings);
  const selection = select(state);
  if (!selection.runs.length) return nothingLeft(selection);
  const table = new Table(selection, {...layout, total: true});
  const scope = scopeOf(state, selection);
  const title = `${listed(layout.statistics.map(each => each.heading))} by ${listed([...layout.rows.map(each => each.label), study.solverHeading])}`;
  const declaration = () => ({...table.declaration, where: whereOf(state)});
  const view = new TableView(table, {name: "table", title, scope, declaration, stub: stubLinks(table)});
  const help =
    "Cells are counts or means over instances, and first over seeds, unless headed otherwise. The best solver is bold. A heading sorts, and a row's name leads to its instances.";
  return [
    el("h2", {}, "Build a table"),
    controls(layout, groupings),
    scopeLine(scope),
    view.element,
    note(help),
  ];
}
