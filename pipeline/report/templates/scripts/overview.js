// Each ranking under the reader's filter. Without one, the report's own is shown, and its verdict holds.

import {rankingsOf, solverOf, study} from "data";
import {el, note} from "dom";
import {leadOf, rankingFigure} from "figures";
import {isFiltered, scopeOf, select, Selection, whereOf} from "selection";
import {problemIndex, state} from "state";
import {Evaluation} from "summaries";
import {scopeLine, TableView} from "table_view";
import {nothingLeft} from "tables";
import {Table} from "tabulate";
import {listed} from "wording";

// The selection with its solvers best first, as stats/ranking.py orders them. Runs that are left out count
// first.
function ranked(selection, criteria) {
  const solverOfPair = pair => solverOf[selection.firstOf(pair)];
  const cells = [];
  // A criterion is computed only if those before it leave a tie.
  function standing(index, solver) {
    const {key, statistic} = criteria[index];
    cells[index] ??= new Evaluation(selection, statistic).cells(solverOfPair, study.solvers.length);
    const {score = NaN, undefined: lacking = 0} = cells[index][solver] ?? {};
    const sign = statistic.direction === "higher" ? -1 : 1;
    return [key === "gap" ? 0 : lacking, Number.isNaN(score) ? Infinity : sign * Number(score.toFixed(9))];
  }
  function compare(one, other) {
    for (const index of criteria.keys()) {
      const [first, second] = [standing(index, one), standing(index, other)];
      const difference = first[0] - second[0] || first[1] - second[1];
      if (difference) return difference;
    }
    return one - other;
  }
  return new Selection(selection.runs, [...selection.solvers].sort(compare));
}

function ordered(selection, {criteria}) {
  const [first, ...others] = criteria.map(({name}) => name);
  const unknown = criteria.find(({statistic}) => !statistic);
  if (unknown) {
    return [
      selection,
      `The page cannot compute ${unknown.name}, so the solvers keep the order that they have without a filter.`,
    ];
  }
  if (selection.metByAll() !== selection) {
    return [
      selection,
      "These solvers met different instances, so they keep the order that they have without a filter.",
    ];
  }
  return [
    ranked(selection, criteria),
    `Ranked by ${first}, then ${listed(others, 99)}, as without a filter. No difference is tested here.`,
  ];
}

function filteredRanking(ranking) {
  const runs = select(state, {ranking});
  if (!runs.runs.length) return el("section", {class: "ranking"}, nothingLeft(runs));
  const [selection, order] = ordered(runs, ranking);
  const name = `ranking_${ranking.position}`;
  const table = new Table(selection, {
    rows: [],
    solvers: "down",
    statistics: ranking.statistics,
    counts: selection.metByAll() !== selection,
  });
  table.notes.unshift(order);
  const scope = scopeOf(state, selection);
  const title = "Ranking under the filter";
  const view = new TableView(table, {
    name,
    title,
    scope,
    declaration: () => ({...table.declaration, where: whereOf(state, ranking)}),
  });
  view.element.classList.add("standings");
  view.element.prepend(el("h3", {}, title));
  const verdict = document.querySelector(`[data-ranking="${ranking.position}"] .verdict`).textContent;
  return el(
    "section",
    {class: "ranking"},
    scopeLine(scope),
    el(
      "div",
      {class: "answer"},
      view.element,
      rankingFigure(selection, ranking, leadOf(ranking), `lead_${ranking.position}`).element,
    ),
    note(el("b", {}, "The verdict without the filter: "), verdict),
  );
}

// Where the report has no figure for a ranking, the page draws one.
function addMissingLead(ranking) {
  const answer = document.querySelector(`[data-ranking="${ranking.position}"] .answer`);
  if (answer.children.length > 1) return;
  const {element} = rankingFigure(
    select(state, {ranking}),
    ranking,
    leadOf(ranking),
    `overview_${ranking.position}`,
  );
  if (element.matches("figure")) answer.append(element);
}

// While the reader looks at the first screen, so that the first filter finds columns decoded and code
// compiled.
export function warmUp() {
  const [ranking] = study.whole ? rankingsOf(problemIndex()) : [];
  const selection = ranking && select(state, {ranking});
  for (const statistic of ranking?.statistics ?? []) {
    setTimeout(() => new Table(selection, {rows: [], solvers: "down", statistics: [statistic]}), 100);
  }
}

export function overviewView() {
  const rankings = study.whole ? rankingsOf(problemIndex()) : [];
  if (isFiltered(state)) return rankings.map(filteredRanking);
  rankings.forEach(addMissingLead);
  return [];
}
