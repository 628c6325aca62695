"use strict";
// Text from the user's files only ever reaches the page through textContent.
const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const data = JSON.parse(byId("data").textContent);
const PAPER_WIDTH = 680;
const TAG_SIZE = 26;

function addCopyButton(block) {
  const button = document.createElement("button");
  button.textContent = "Copy";
  button.setAttribute("aria-live", "polite");
  button.onclick = async () => {
    getSelection().selectAllChildren(block);
    const text = block.matches("pre") ? block.textContent : block.innerText;
    const written = navigator.clipboard?.writeText(text) ?? Promise.reject();
    const copied = await written.then(() => true, () => document.execCommand("copy"));
    button.textContent = copied ? "Copied" : "Selected: now press Ctrl+C";
    setTimeout(() => (button.textContent = "Copy"), 4000);
  };
  block.previousElementSibling.append(button);
}

// A table wider than its room would hide its last columns, so it is stacked instead.
function fitTable(onPaper) {
  const table = byId("results");
  if (!table) return;
  const box = table.parentElement;
  box.classList.remove("stacked");
  table.style.width = "min-content";
  const needed = table.offsetWidth * (onPaper ? 0.74 : 1); // Paper has smaller type.
  table.style.width = "";
  box.classList.toggle("stacked", needed > (onPaper ? PAPER_WIDTH : box.clientWidth));
}

// Each tag takes the nearest place that is inside the map, and clear of other tags and their points.
function placeTags(anchors, width, height) {
  const taken = [];
  const isFree = ([x, y]) =>
    Math.min(x, y, width - x, height - y) >= TAG_SIZE / 2 + 1 &&
    taken.every(([a, b]) => Math.max(Math.abs(a - x), Math.abs(b - y)) >= TAG_SIZE + 1) &&
    anchors.every(([a, b]) => Math.hypot(a - x, b - y) >= 0.6 * TAG_SIZE);
  return anchors.map(([x, y]) => {
    for (let reach = 1.2 * TAG_SIZE; reach < width + height; reach += TAG_SIZE / 2) {
      for (let turn = 0; turn < 16; turn++) {
        const angle = ((turn - 2) * Math.PI) / 8;
        const offset = [reach * Math.cos(angle), reach * Math.sin(angle)];
        const place = [x + offset[0], y + offset[1]];
        if (isFree(place)) return taken.push(place), offset;
      }
    }
    return null;
  });
}

function setUpMap(map) {
  const rows = all("tr[data-cluster]");
  const tags = all(".tag");
  const dots = all("#map circle[data-region]");
  const [tip, outline, scale] = ["tip", "outline", "scale"].map(byId);
  const shapes = [];
  for (const shape of all("#map [data-region]")) shapes[shape.dataset.region] = shape;
  const rowOf = new Map();
  for (const row of data.order ?? data.members.keys()) {
    for (const region of data.members[row]) if (!rowOf.has(region)) rowOf.set(region, row);
  }
  const view = map.viewBox.baseVal;
  const whole = { x: 0, y: 0, width: view.width, height: view.height };
  const printedWidth = parseFloat(map.parentElement.style.getPropertyValue("--printed"));
  const hint = rows.length ? "Choose a row of the table to zoom to its regions." : "";
  let active, chosen, dotUnit, onPaper = false;

  const highlight = (row = chosen) => {
    if (row === active) return;
    rows[active]?.classList.remove("active");
    rows[row]?.classList.add("active");
    active = row;
    const regions = data.members[row] ?? [];
    outline.replaceChildren();
    for (const region of regions) {
      outline.appendChild(shapes[region].cloneNode()).removeAttribute("data-region");
    }
    const names = regions.slice(0, 100).map((region) => data.labels[region]).join("; ");
    const name = data.rows[row]?.[0];
    byId("members").textContent = names ? (name ? `${name}: ${names}` : names) : hint;
  };

  // Dots grow on the screen as the map is enlarged, but more slowly, so that crowds come apart.
  const sizeDots = (width, unit) => {
    if (unit === dotUnit) return;
    dotUnit = unit;
    const atFirst = Math.max(1.1, (map.dataset.radius * width) / whole.width);
    const pixels = Math.min(Math.max(7, atFirst), atFirst * (whole.width / view.width) ** 0.75);
    for (const dot of [...dots, ...outline.querySelectorAll("circle")]) {
      const marked = dot.classList.contains("marked");
      dot.setAttribute("r", unit * (marked ? Math.max(2.2, 1.4 * pixels) : pixels));
    }
  };

  const drawTags = (width, unit) => {
    const height = view.height / unit;
    const anchorOf = (tag) => [(tag.dataset.x - view.x) / unit, (tag.dataset.y - view.y) / unit];
    const isInside = ([x, y]) => Math.min(x, y, width - x, height - y) >= 0;
    const inView = tags.filter((tag) => isInside(anchorOf(tag)));
    const offsets = placeTags(inView.map(anchorOf), width, height);
    for (const tag of tags) {
      const offset = offsets[inView.indexOf(tag)];
      tag.style.display = offset ? "" : "none";
      if (!offset) continue;
      const [x, y] = anchorOf(tag);
      tag.style.left = `${(100 * x) / width}%`;
      tag.style.top = `${(100 * y) / height}%`;
      tag.querySelector("line").setAttribute("x2", offset[0]);
      tag.querySelector("line").setAttribute("y2", offset[1]);
      tag.querySelector("g").setAttribute("transform", `translate(${offset})`);
    }
  };

  const drawScale = () => {
    const across = view.width * map.dataset.length;
    const power = 10 ** Math.floor(Math.log10(across / 4));
    const length = ([5, 2].find((step) => step * power <= across / 4) ?? 1) * power;
    const words = length.toLocaleString("en", { maximumSignificantDigits: 1 });
    scale.style.width = `${(100 * length) / across}%`;
    scale.textContent = `${words} ${map.dataset.unit}`;
  };

  const redraw = () => {
    const width = onPaper ? printedWidth : map.getBoundingClientRect().width;
    if (!width) return; // The page is hidden.
    const unit = view.width / width;
    for (const hatch of all("pattern")) {
      hatch.setAttribute("patternTransform", `rotate(${hatch.dataset.angle}) scale(${0.7 * unit})`);
    }
    sizeDots(width, unit);
    drawTags(width, unit);
    drawScale();
  };

  const show = (x, y, share) => {
    share = clamp(share, 0.002, 1);
    [view.width, view.height] = [share * whole.width, share * whole.height];
    view.x = clamp(x, 0, whole.width) - view.width / 2;
    view.y = clamp(y, 0, whole.height) - view.height / 2;
    redraw();
  };
  const move = (dx, dy, factor = 1) => {
    const share = (factor * view.width) / whole.width;
    show(view.x + view.width / 2 + dx, view.y + view.height / 2 + dy, share);
  };
  const fit = (box, room) => {
    const share = room * Math.max(box.width / whole.width, box.height / whole.height);
    show(box.x + box.width / 2, box.y + box.height / 2, Math.max(share, dots.length > 2000 ? 0.03 : 0.15));
  };
  const reset = () => {
    tip.hidden = true;
    highlight((chosen = undefined));
    fit(whole, 1);
  };

  // A finger is wider than a dot, so the nearest dot within its reach counts.
  const regionAt = (event) => {
    const target = document.elementFromPoint(event.clientX, event.clientY);
    if (target?.dataset.region || event.pointerType === "mouse") return Number(target?.dataset.region);
    const inverse = map.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(inverse);
    let nearest = NaN, least = 20 * inverse.a;
    for (const dot of dots) {
      const distance = Math.hypot(dot.cx.baseVal.value - x, dot.cy.baseVal.value - y);
      if (distance < least) [nearest, least] = [Number(dot.dataset.region), distance];
    }
    return nearest;
  };

  const describe = (event) => {
    const region = regionAt(event);
    tip.hidden = Number.isNaN(region);
    highlight(rowOf.get(region));
    if (tip.hidden) return;
    const row = rows[rowOf.get(region)];
    if (row) row.closest(".scroll").scrollTop = row.offsetTop - 60;
    const known = data.details.filter(([, cells]) => cells[region]);
    const lines = known.map(([heading, cells]) => `${heading}: ${cells[region]}`);
    const cluster = (data.rows[rowOf.get(region)] ?? []).filter(Boolean).join(", ");
    tip.textContent = [data.labels[region], ...lines, cluster].filter(Boolean).join("\n");
    tip.style.left = "0";
    const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
    const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
    tip.style.left = `${scrollX + clamp(event.clientX + 16, 0, room)}px`;
    tip.style.top = `${event.pageY + (below ? 16 : -16 - tip.offsetHeight)}px`;
  };

  // One pointer drags the map, two pinch it, and one that does not move asks for details.
  const pressed = new Map();
  let travelled = 0;
  const spread = () => {
    const [a, b] = pressed.values();
    return b ? Math.hypot(a[0] - b[0], a[1] - b[1]) || 1 : 1;
  };
  map.onpointerdown = (event) => {
    map.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, [event.clientX, event.clientY]);
    travelled = pressed.size > 1 ? Infinity : 0;
  };
  map.onpointermove = (event) => {
    const last = pressed.get(event.pointerId);
    if (!last) return describe(event);
    const before = spread();
    pressed.set(event.pointerId, [event.clientX, event.clientY]);
    const [dx, dy] = [last[0] - event.clientX, last[1] - event.clientY];
    if ((travelled += Math.hypot(dx, dy)) < 6) return;
    const unit = 1 / map.getScreenCTM().a / pressed.size;
    tip.hidden = true;
    move(dx * unit, dy * unit, before / spread());
  };
  map.onpointerup = map.onpointercancel = (event) => {
    pressed.delete(event.pointerId);
    if (travelled < 6 && event.type === "pointerup") describe(event);
  };
  map.onpointerleave = (event) => {
    if (event.pointerType !== "mouse") return; // A finger leaves as soon as it has tapped.
    tip.hidden = true;
    highlight();
  };
  addEventListener("pointerdown", (event) => {
    if (!map.contains(event.target)) tip.hidden = true;
  });

  rows.forEach((element, row) => {
    element.onpointerenter = element.onfocus = () => highlight(row);
    element.onpointerleave = element.onblur = () => highlight();
    element.onclick = () => {
      highlight((chosen = row));
      if (outline.childElementCount) fit(outline.getBBox(), 1.6);
      map.scrollIntoView({ block: "nearest" });
    };
    element.onkeydown = (event) => {
      if (event.key === "Enter") element.click();
    };
  });
  byId("zoom-in").onclick = () => move(0, 0, 0.5);
  byId("zoom-out").onclick = () => move(0, 0, 2);
  byId("zoom-all").onclick = reset;
  byId("members").textContent = hint;
  addEventListener("resize", redraw);
  addEventListener("beforeprint", () => ((onPaper = true), reset()));
  addEventListener("afterprint", () => ((onPaper = false), redraw()));
  redraw();
}

all(".copyable").forEach(addCopyButton);
let printing = false;
addEventListener("resize", () => printing || fitTable(false));
addEventListener("beforeprint", () => fitTable((printing = true)));
addEventListener("afterprint", () => fitTable((printing = false)));
fitTable(false);
if (byId("map")) setUpMap(byId("map"));
