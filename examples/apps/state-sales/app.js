// A filter card: it shows every state, sets the page's filter, and marks the store that another app points at.

const dollars = new Intl.NumberFormat(domo.env.locale, {
  style: "currency",
  currency: "USD",
  maximumFractionDigits: 0,
});
const bars = document.getElementById("bars");
const statusLine = document.getElementById("status");

let totals = [];
let pageFilters = [];
let markedState;

const isStateFilter = (filter) => filter.column === "State" && filter.operator === "IN";
const chosenStates = () => pageFilters.findLast(isStateFilter)?.values ?? [];

function toggle(state) {
  const chosen = chosenStates();
  const values = chosen.includes(state) ? chosen.filter((other) => other !== state) : [...chosen, state];
  const filters = pageFilters.filter((filter) => !isStateFilter(filter));
  if (values.length > 0) filters.push({ column: "State", operator: "IN", values, dataType: "STRING" });
  domo.requestFiltersUpdate(filters);
}

function draw() {
  const highest = Math.max(...totals.map(({ revenue }) => revenue));
  const buttons = totals.map(({ state, revenue }) => {
    const button = document.createElement("button");
    const [name, bar, amount] = [0, 1, 2].map(() => button.appendChild(document.createElement("span")));
    name.textContent = state;
    amount.textContent = dollars.format(revenue);
    bar.className = "bar";
    bar.style.width = `${(100 * revenue) / highest}%`;
    button.setAttribute("aria-pressed", chosenStates().includes(state));
    button.setAttribute("aria-current", state === markedState);
    button.onclick = () => toggle(state);
    return button;
  });
  bars.classList.toggle("filtered", chosenStates().length > 0);
  bars.replaceChildren(...buttons);
}

async function load() {
  try {
    const query = "fields=state,revenue&groupby=state&sum=revenue&useBeastMode=true&ignorePageFilters=true";
    totals = await domo.get(`/data/v1/sales?${query}`);
    totals.sort((left, right) => right.revenue - left.revenue);
    draw();
  } catch (error) {
    // A refusal's message is only its status. The reason is in its body.
    const { message } = error.body ? JSON.parse(error.body) : error;
    statusLine.textContent = `The sales could not be loaded. ${message}`;
  }
}

domo.onFiltersUpdated((filters) => {
  pageFilters = filters;
  draw();
});
domo.onAppDataUpdated((appData) => {
  if (!appData?.store) return;
  markedState = appData.state;
  statusLine.textContent = `Store notes is looking at ${appData.store}, ${appData.state}.`;
  draw();
});
domo.onDataUpdated(load);
load();
