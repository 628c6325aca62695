"use strict";
// Text from the user's files only ever reaches the page through textContent.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const map = byId("map");
const rows = [...document.querySelectorAll("tr[data-cluster]")];
const timelines = [...document.querySelectorAll(".timeline")];
const showTimeline = (cluster) => timelines.forEach((chart, i) => (chart.hidden = i !== cluster));
const nameOf = (cluster) => `Cluster ${cluster + 1}${data.low.includes(cluster) ? " (low)" : ""}`;
showTimeline(0);

for (const code of document.querySelectorAll("pre")) {
  const button = document.createElement("button");
  button.textContent = "Copy";
  button.onclick = () => {
    getSelection().selectAllChildren(code);
    navigator.clipboard?.writeText(code.textContent).catch(() => {});
  };
  code.previousElementSibling.append(button);
}

if (map) {
  const shapes = [];
  for (const shape of map.querySelectorAll("[data-region]")) shapes[shape.dataset.region] = shape;
  const clusterOf = new Map();
  data.members.forEach((regions, cluster) => {
    for (const region of regions) if (!clusterOf.has(region)) clusterOf.set(region, cluster);
  });
  const view = map.viewBox.baseVal;
  const whole = { x: 0, y: 0, width: view.width, height: view.height };
  let active, chosen;

  const highlight = (cluster = chosen) => {
    if (cluster === active) return;
    rows[active]?.classList.remove("active");
    rows[cluster]?.classList.add("active");
    active = cluster;
    const regions = data.members[cluster] ?? [];
    const outline = byId("outline");
    outline.replaceChildren();
    for (const region of regions) {
      outline.appendChild(shapes[region].cloneNode()).removeAttribute("data-region");
    }
    const names = regions.map((region) => data.labels[region]).join("; ");
    if (!regions.length) return;
    byId("members").textContent = data.areClusters ? `${nameOf(cluster)}: ${names}` : names;
    showTimeline(cluster);
  };

  const rescale = () => {
    const pixel = 1 / map.getScreenCTM().a;
    map.style.setProperty("--pixel", pixel);
    map.style.setProperty("--shrink", view.width / whole.width);
    const perPixel = pixel * map.dataset.length;
    const power = 10 ** Math.floor(Math.log10(140 * perPixel));
    const length = [5, 2, 1].find((step) => step * power <= 140 * perPixel) * power;
    const words = length.toLocaleString("en", { maximumSignificantDigits: 1 });
    byId("scale").style.width = `${length / perPixel}px`;
    byId("scale").textContent = `${words} ${map.dataset.unit}`;
  };

  const show = (x, y, share) => {
    share = Math.min(1, Math.max(0.01, share));
    [view.width, view.height] = [share * whole.width, share * whole.height];
    [view.x, view.y] = [x - view.width / 2, y - view.height / 2];
    rescale();
  };
  const zoom = (factor) =>
    show(view.x + view.width / 2, view.y + view.height / 2, (factor * view.width) / whole.width);
  const fit = (box, room) => {
    const share = room * Math.max(box.width / whole.width, box.height / whole.height);
    show(box.x + box.width / 2, box.y + box.height / 2, share);
  };

  const describe = (region) => {
    const lines = data.details.map(([heading, cells]) => `${heading}: ${cells[region] || "none"}`);
    const cluster = clusterOf.get(region);
    if (cluster !== undefined && data.areClusters) {
      const pvalue = data.pvalues[cluster];
      lines.push(`${nameOf(cluster)}${pvalue && `, p = ${pvalue}`}`);
    }
    return [data.labels[region], ...lines].join("\n");
  };

  const point = (event) => {
    const tip = byId("tip");
    const region = Number(event.target.dataset.region);
    tip.hidden = Number.isNaN(region);
    highlight(clusterOf.get(region));
    if (tip.hidden) return;
    const row = rows[active];
    if (row) row.closest(".scroll").scrollTop = row.offsetTop - 3 * row.offsetHeight;
    tip.textContent = describe(region);
    const left = Math.min(event.clientX + 16, innerWidth - tip.offsetWidth - 20);
    const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
    tip.style.left = `${left}px`;
    tip.style.top = `${event.clientY + (below ? 16 : -16 - tip.offsetHeight)}px`;
  };

  map.onpointerdown = point;
  map.onpointermove = (event) => {
    if (event.buttons !== 1) return point(event);
    view.x -= event.movementX / map.getScreenCTM().a;
    view.y -= event.movementY / map.getScreenCTM().a;
  };
  map.onpointerleave = () => {
    byId("tip").hidden = true;
    highlight();
  };
  rows.forEach((row, cluster) => {
    row.onpointerenter = row.onfocus = () => highlight(cluster);
    row.onpointerleave = row.onblur = () => highlight();
    row.onclick = () => {
      highlight((chosen = cluster));
      fit(byId("outline").getBBox(), 1.6);
    };
    row.onkeydown = (event) => {
      if (event.key === "Enter") row.click();
    };
  });
  timelines.forEach((chart, cluster) => {
    chart.onpointerenter = () => highlight(cluster);
    chart.onpointerleave = () => highlight();
  });
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = () => {
    highlight((chosen = undefined));
    fit(whole, 1);
  };
  if (rows.length) byId("members").textContent = "Point at a row to see its regions; click to zoom.";
  addEventListener("resize", rescale);
  rescale();
}
