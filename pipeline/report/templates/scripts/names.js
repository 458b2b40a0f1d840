// Solvers' names where room is short: cut down to what tells them apart, as legend.py does.

import {solverLabel} from "data";
import {problem} from "state";
import {listed} from "wording";

// `label` is the short name, and `name` the whole one.
export const namesOf = solver => ({label: problem().shortNames[solver], name: solverLabel(solver)});

// What the short names are values of, or nothing.
export const legendTitle = () => problem().legend;

export const inCommon = () =>
  problem().inCommon.length ? ` Throughout, ${listed(problem().inCommon, 99)}.` : "";
