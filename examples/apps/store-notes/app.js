// It listens for nothing, so the page reloads it under each new filter. Its notes are kept in AppDB.

const NOTES = "/domo/datastores/v1/collections/Notes/documents";
const byId = (id) => document.getElementById(id);

function withText(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

async function showNotes(store) {
  const notes = await domo.post(`${NOTES}/query`, { "content.store": store });
  byId("notes").replaceChildren(
    ...notes.map(({ content }) => withText("li", `${content.author}: ${content.text}`)),
  );
  byId("heading").textContent = `Notes on ${store}`;
  byId("store").hidden = false;
  byId("form").onsubmit = async (event) => {
    event.preventDefault();
    const text = new FormData(byId("form")).get("text");
    await domo.post(NOTES, { content: { store, author: domo.env.userName, text } });
    byId("form").reset();
    await showNotes(store);
  };
}

async function load() {
  const stores = await domo.get("/data/v1/sales?fields=State,Store&groupby=State,Store");
  const buttons = stores.map(({ State: state, Store: store }) => {
    const button = withText("button", `${store}, ${state}`);
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      domo.requestAppDataUpdate({ store, state });
      return showNotes(store);
    };
    return button;
  });
  byId("stores").replaceChildren(...buttons);
}

window.onunhandledrejection = ({ reason }) => {
  const { message } = reason.body ? JSON.parse(reason.body) : reason;
  byId("status").textContent = `A request failed. ${message}`;
};
load();
