// The view of all instances: a row for each, and a column for each solver.

import {measureOf} from "cells";
import {dimensions, instanceName, instanceOf, is, keyOf, statisticOf, study, valuesOf} from "data";
import {el, note} from "dom";
import {withFilter} from "filter_bar";
import {statisticPicker} from "pickers";
import {scopeOf, select, whereOf} from "selection";
import {change, link, state, toInstance} from "state";
import {scopeLine, TableView} from "table_view";
import {nothingLeft, stubLinks} from "tables";
import {Table} from "tabulate";
import {counted, grouped} from "wording";

const MOST_WAITING = 200;
const TROUBLES = [
  ["a contradiction", run => is.refuted(run) || is.disputed(run)],
  ["a failed run", run => valuesOf("failed")[run] > 0],
  ["a disturbed run", is.disturbed],
];

function shortcuts(selection) {
  return TROUBLES.map(([trouble, has]) => {
    const runs = selection.runs.filter(has);
    const count = new Set(Array.from(runs, run => instanceOf[run])).size;
    if (!count || count === selection.instances.length) return null;
    const narrow = () =>
      change(
        withFilter("instance", {
          values: [...new Set(Array.from(runs, run => dimensions.get("instance").valueOfRun(run)))],
        }),
      );
    return el(
      "button",
      {type: "button", class: "button", onclick: narrow},
      `${grouped(count)} with ${trouble}`,
    );
  });
}

function waiting() {
  const {instances} = select(state, {waiting: true});
  const links = instances
    .slice(0, MOST_WAITING)
    .map(instance => [link(toInstance(instance), instanceName(instance)), " "]);
  return (
    instances.length > 0 && [
      el("h2", {}, "Not yet in the tables"),
      note(
        `${counted(instances.length, "instance")} with runs still to come.`,
        instances.length > MOST_WAITING &&
          ` These are the first ${MOST_WAITING}; the search finds the others.`,
      ),
      el("p", {class: "facts", id: "waiting"}, links),
    ]
  );
}

export function instancesView() {
  const selection = select(state);
  if (!selection.runs.length) return [nothingLeft(selection), waiting()];
  const statistic = study.statistics[state.cell] ?? statisticOf("objective");
  const rows = study.naming.map(name => dimensions.get(name)).filter(({level}) => level === "instance");
  const table = new Table(selection, {
    rows,
    solvers: "inner",
    statistics: [statisticOf("best_known"), statisticOf("best_bound"), statistic],
  });
  const scope = scopeOf(state, selection) + (study.whole ? "" : " They are a sample.");
  const declaration = () => ({...table.declaration, where: whereOf(state)});
  const view = new TableView(table, {
    name: "instances",
    title: `${statistic.heading} by instance`,
    scope,
    declaration,
    stub: stubLinks(table),
  });
  const picker = statisticPicker("cell", statistic, own => change({cell: keyOf(own)}), {
    takes: each => !measureOf(each).shared,
    summaries: false,
  });
  return [el("div", {class: "bar"}, picker, shortcuts(selection)), scopeLine(scope), view.element, waiting()];
}
