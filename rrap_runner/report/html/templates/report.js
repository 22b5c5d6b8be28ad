"use strict";
// Names come from users' files, so they are only ever set as textContent.
const byId = (id) => document.getElementById(id);
const { designs, lines } = JSON.parse(byId("designs").textContent);
const diagrams = [...document.querySelectorAll(".diagram")];
const chart = document.querySelector("#front svg");
const select = byId("select");
const job = byId("job"); // only in a sweep's report
const REACH = 30; // pixels of the chart
let shown;

const ring = chart.appendChild(document.createElementNS(chart.namespaceURI, "circle"));
ring.id = "ring";
ring.setAttribute("r", 11);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function show(index) {
  if (index === shown) return;
  shown = index;
  const design = designs[index];
  if (job) job.textContent = design.group;
  byId("title").textContent = design.title;
  byId("facts").replaceChildren(
    ...design.facts.map(([name, text]) => element("div", element("dt", name), element("dd", text))),
  );
  const bill = byId("bill").firstChild;
  bill.tBodies[0].replaceChildren(
    ...design.bill.map((at) => {
      const [subsystem, units, cost] = lines[at];
      return element("tr", element("td", element("span", subsystem), units), element("td", cost));
    }),
  );
  bill.tFoot.replaceChildren(...design.totals.map(([name, cost]) => element("tr", element("td", name), element("td", cost))));
  ring.style.display = design.at ? "" : "none";
  ring.setAttribute("transform", `translate(${design.at ?? 0})`);

  const diagram = diagrams[design.diagram];
  for (const each of diagrams) each.hidden = each !== diagram;
  diagram.querySelector(".of").textContent = `(${job ? `${design.group}, ` : ""}${design.title})`;
  const single = new Set(design.single);
  diagram.querySelector(".legend").classList.toggle("unused", !single.size);
  for (const block of diagram.querySelectorAll(".block")) {
    block.querySelector(".choice").textContent = design.blocks[block.dataset.subsystem];
    block.classList.toggle("single", single.has(Number(block.dataset.subsystem)));
  }
}

function nearest(event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
  let best = select.selectedIndex;
  let least = REACH;
  designs.forEach(({ at, marked }, index) => {
    const distance = at ? Math.hypot(at[0] - x, at[1] - y) - (marked ? 2 : 0) : Infinity;
    if (distance < least) [best, least] = [index, distance];
  });
  return best;
}

for (const design of designs) {
  if (select.lastChild?.label !== design.group) select.appendChild(element("optgroup")).label = design.group;
  select.lastChild.append(element("option", design.label));
}
select.addEventListener("change", () => show(select.selectedIndex));
chart.addEventListener("pointermove", (event) => show(nearest(event)));
chart.addEventListener("pointerleave", () => show(select.selectedIndex));
chart.addEventListener("click", (event) => show((select.selectedIndex = nearest(event))));
addEventListener("beforeprint", () => document.querySelectorAll(".printed").forEach((each) => (each.open = true)));
// On Back, a browser may restore the selector after this script has run.
addEventListener("pageshow", () => setTimeout(() => show(select.selectedIndex)));
show(0);
