"use strict";
const tip = document.getElementById("tip");
const parsed = new Map();

// The text for the cell under the pointer, or for the nearest point of the panel under it.
function textAt(event) {
  const cell = event.target.closest("[data-tip]");
  if (cell) return cell.dataset.tip;
  const panel = event.target.closest("[data-spots]");
  if (!panel) return null;
  const figure = panel.parentNode;
  if (!parsed.has(figure)) parsed.set(figure, JSON.parse(figure.querySelector("script").text));
  const { tips, spots } = parsed.get(figure);
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(panel.getScreenCTM().inverse());
  let nearest = null, least = 60;
  for (const [x, y, index] of spots[panel.dataset.spots]) {
    const distance = Math.hypot(x / 10 - at.x, y / 10 - at.y);
    if (distance < least) [nearest, least] = [tips[index], distance];
  }
  return nearest;
}

function show(event) {
  const text = textAt(event);
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  const fitsBelow = event.clientY + tip.offsetHeight + 16 < innerHeight;
  tip.style.left = `${scrollX + Math.max(0, Math.min(event.clientX + 12, room))}px`;
  tip.style.top = `${Math.max(0, event.pageY + (fitsBelow ? 16 : -tip.offsetHeight - 12))}px`;
}

document.addEventListener("pointermove", (event) => {
  if (!tip.classList.contains("kept")) show(event);
});
document.addEventListener("click", (event) => {
  if (event.target === tip) return;
  show(event);
  tip.classList.toggle("kept", !tip.hidden);
});
