// The view of a figure that the reader chooses.

import {measureOf} from "cells";
import {KINDS, Plotter} from "charts";
import {dimensions, is, keyOf, rankingsOf, solverLabel, solverOf, statisticOf, study} from "data";
import {choice, el, note} from "dom";
import {reportLines} from "exports";
import {varying} from "filter_bar";
import {statisticPicker} from "pickers";
import {figureOf} from "plot";
import {scopeOf, select, Selection, whereOf} from "selection";
import {change, problemIndex, state} from "state";
import {Refusal} from "summaries";
import {scopeLine} from "table_view";
import {nothingLeft} from "tables";

const kinds = Object.keys(KINDS).filter(kind => !KINDS[kind].traced || study.held.tracePoints === null);

// The kind and statistic that show a ranking's verdict.
export function leadOf(ranking) {
  const kind = kinds.includes(ranking.lead) ? ranking.lead : "box";
  return {
    kind,
    statistic: statisticOf(
      kind === "box" ? ranking.quality : ranking.exact || kind === "solved" ? "time" : "objective",
    ),
  };
}

// Unchecked results have no place in a figure of times, which were taken under other conditions.
function drawable(selection, {kind, statistic}) {
  const ofQuality = KINDS[kind].takes && kind !== "solved" && measureOf(statistic).published;
  return ofQuality || !selection.runs.some(is.unchecked)
    ? selection
    : selection.where(run => !is.unchecked(run));
}

function declarationOf(selection, ranking, {kind, statistic, x, target}) {
  return {
    kind,
    ...(kind === "solved" ? {x: measureOf(statistic).name} : KINDS[kind].takes && {y: statistic.declaration}),
    ...(kind === "scaling" && {x: x.name}),
    ...(kind === "time_to_target" && {target}),
    solvers: selection.solvers.map(solver => study.solvers[solver].name),
    where: whereOf(state, ranking),
  };
}

// The figure of some of a ranking's runs, and which those are; or why there is none.
export function rankingFigure(runs, ranking, choices, name, height) {
  let selection = drawable(runs, choices);
  if (choices.kind === "scatter") {
    selection = new Selection(
      selection.runs.filter(run => choices.pair.includes(solverOf[run])),
      choices.pair,
    );
  }
  selection = selection.metByAll();
  const everyone = [...ranking.solvers].sort((one, other) => one - other);
  try {
    if (!selection.runs.length) throw new Refusal("no run has a place in it");
    const chart = new Plotter(selection, choices, solver => everyone.indexOf(solver)).chart(choices.kind);
    const lines = () => reportLines("figures", name, declarationOf(selection, ranking, choices));
    return {selection, element: figureOf(chart, name, lines, height)};
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return {
      selection,
      element: el("p", {class: "notice warning"}, `There is no such figure: ${error.message}.`),
    };
  }
}

function chosenFigure(selection, ranking, axes) {
  const given = state.figure;
  const lead = leadOf(ranking);
  const kind = kinds.includes(given.kind) ? given.kind : lead.kind;
  const takes = each => measureOf(each).drawable && KINDS[kind].takes?.(each);
  const asked = study.statistics[given.statistic] ?? lead.statistic;
  const fitted = statisticOf(
    asked.measure,
    kind === "scaling" ? asked.summary : undefined,
    kind === "solved" ? null : asked.seeds,
  );
  const named = (given.pair ?? [])
    .map(name => study.solvers.findIndex(solver => solver.name === name))
    .filter(solver => selection.solvers.includes(solver));
  return {
    kind,
    takes,
    statistic: takes(fitted) ? fitted : statisticOf(KINDS[kind].usual ?? asked.measure),
    x: [dimensions.get(given.x), dimensions.get("size"), axes.find(each => each.numeric), axes[0]].find(
      each => axes.includes(each),
    ),
    pair: [...new Set([...named, ...selection.solvers])].slice(0, 2),
    target: given.target >= 0 ? Number(given.target) : 0,
  };
}

function controls(choices, selection, rankings, ranking, axes) {
  const {kind, takes, statistic, x, pair, target} = choices;
  const set = changes => change({figure: {...state.figure, ...changes}});
  const side = (place, label) =>
    choice(
      `figure-solver-${place}`,
      label,
      selection.solvers.map(solver => [solver, solverLabel(solver)]),
      pair[place],
      own => {
        const both = own === pair[1 - place] ? [...pair].reverse() : Object.assign([...pair], {[place]: own});
        set({pair: both.map(solver => study.solvers[solver].name)});
      },
    );
  const sets = rankings.map((each, index) => [index, `${each.subject}, ${each.solvers.length} solvers`]);
  const setTarget = event => set({target: Math.max(event.target.valueAsNumber || 0, 0)});
  return el(
    "div",
    {class: "bar"},
    choice(
      "figure-kind",
      "Figure",
      kinds.map(each => [each, KINDS[each].label]),
      kind,
      own => set({kind: own}),
    ),
    KINDS[kind].takes &&
      statisticPicker("figure", statistic, own => set({statistic: keyOf(own)}), {
        takes,
        summaries: kind === "scaling",
        seeds: kind !== "solved",
      }),
    kind === "scaling" &&
      choice(
        "figure-x",
        "Against",
        axes.map(each => [each, each.label]),
        x,
        own => set({x: own.name}),
      ),
    kind === "scatter" && [side(0, "Across"), side(1, "Up")],
    kind === "time_to_target" &&
      el(
        "label",
        {},
        "Target gap (%)",
        el("input", {
          id: "figure-target",
          type: "number",
          min: 0,
          step: "any",
          value: target,
          onchange: setTarget,
        }),
      ),
    rankings.length > 1 &&
      choice("figure-ranking", "On", sets, rankings.indexOf(ranking), own => set({ranking: own})),
  );
}

export function figuresView() {
  const rankings = rankingsOf(problemIndex());
  const ranking = rankings[state.figure.ranking] ?? rankings[0];
  if (!ranking) return el("p", {}, "No solvers are ranked on this problem, so there is nothing to draw.");
  const selection = select(state, {ranking});
  const axes = [...new Set([...varying(), dimensions.get("instance_class")])].filter(
    ({level, name}) => level === "instance" && name !== "instance_id",
  );
  const choices = chosenFigure(selection, ranking, axes);
  const opening = [el("h2", {}, "Build a figure"), controls(choices, selection, rankings, ranking, axes)];
  if (!selection.runs.length) return [opening, nothingLeft(selection)];
  const figure = rankingFigure(selection, ranking, choices, "figure", 420);
  const help = `Drag to zoom, and double-click to go back. ${choices.kind === "scatter" ? "A point leads to its instance." : ""}`;
  return [
    opening,
    scopeLine(scopeOf(state, figure.selection)),
    el("div", {class: "live-figure"}, figure.element),
    el("div", {class: "jump"}, note(help)),
  ];
}
