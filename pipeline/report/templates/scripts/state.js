// What the reader has chosen. It stands in the page's address, so a view can be passed on, and Back works.

import {column, identityOf, study} from "data";
import {el} from "dom";

const START = {
  problem: study.problems[0].name,
  view: "overview",
  solvers: null,
  filters: {},
  table: {},
  figure: {},
  cell: null,
  instance: null,
};
const listeners = [];

export let state = read();
export const problemIndex = () => study.problems.findIndex(each => each.name === state.problem);
export const problem = () => study.problems[problemIndex()];
export const onChange = listener => listeners.push(listener);

// What belongs to one problem does not carry over to another.
export const ofProblem = (index, view) => ({...START, problem: study.problems[index].name, view});

function read() {
  try {
    const given = {...START, ...JSON.parse(decodeURIComponent(location.hash.slice(1)))};
    return study.problems.some(each => each.name === given.problem) ? given : START;
  } catch {
    return START;
  }
}

function addressOf(chosen) {
  const changed = Object.entries(chosen).filter(
    ([key, value]) => JSON.stringify(value) !== JSON.stringify(START[key]),
  );
  return `#${encodeURIComponent(JSON.stringify(Object.fromEntries(changed)))}`;
}

// `cause` names the control that made the change, if that must not be rebuilt under the reader's hands.
export function change(changes, cause) {
  const before = state;
  state = {...state, ...changes};
  const moved = ["problem", "view", "instance"].some(key => before[key] !== state[key]);
  try {
    history[moved ? "pushState" : "replaceState"](null, "", addressOf(state));
  } catch {
    // A sandboxed frame has no history.
  }
  for (const listener of listeners) listener({cause, moved});
}

export const reset = () => change(START);

export function link(changes, text, properties) {
  const follow = event => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    change(changes);
  };
  return el("a", {href: addressOf({...state, ...changes}), onclick: follow, ...properties}, text);
}

export function toInstance(instance) {
  const own = column("problem")[instance];
  return {
    ...(own === problemIndex() ? {} : ofProblem(own)),
    view: "instances",
    instance: identityOf(instance),
  };
}

addEventListener("popstate", () => {
  state = read();
  for (const listener of listeners) listener({moved: true, fromAddress: true});
});
