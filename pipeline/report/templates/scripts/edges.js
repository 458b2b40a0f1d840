// A box that scrolls fades out where it goes on, since many screens show no scroll bar.

function mark(box) {
  const right = box.scrollWidth - box.clientWidth - box.scrollLeft > 2;
  const below = box.scrollHeight - box.clientHeight - box.scrollTop > 2;
  box.classList.toggle("more-right", right);
  box.classList.toggle("more-below", below);
}

const BOXES = ".scroll, .choices, .legend";

export function markEdges() {
  for (const box of document.querySelectorAll(BOXES)) {
    if (!box.closest(".away, details:not([open])")) mark(box);
  }
}

addEventListener("scroll", ({target}) => target.matches?.(BOXES) && mark(target), true);
addEventListener("toggle", markEdges, true);
addEventListener("resize", markEdges);
