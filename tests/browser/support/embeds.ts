/** A small dashboard in a host's page on another site, and the host's end of the embed JS API. */

import type { FrameLocator, Page } from "playwright-core";
import { embedToken, type Inlay } from "./inlay.ts";

export const SHIPS = `Ship,Port,Flag,Tons,Built
Ada,Oslo,NO,40,2001-05-01
Bea,Oslo,SE,75,2010-01-15
Cyd,Bergen,NO,10,2010-12-31
Dot,Hidden harbour,DK,500,2020-07-04
`;

export const TONS = { column: "Tons", summary: "sum" };
const CARDS = [
  { title: "Tons", chart: "number", values: [TONS], width: 3, height: 4 },
  { title: "By port", chart: "bar", groups: [{ column: "Port" }], values: [TONS], width: 5, height: 4 },
  {
    title: "By year",
    chart: "pie",
    groups: [{ column: "Built", grain: "year" }],
    values: [TONS],
    width: 4,
    height: 4,
  },
  { title: "Ships", width: 12, height: 5 },
];
export const NORWEGIAN_PORTS = [{ column: "Port", operator: "IN", values: ["Oslo", "Bergen"] }];
const EVERYTHING = ["READ", "FILTER", "EXPORT"];

interface Message {
  id?: string;
  method?: string;
  params?: Record<string, unknown>;
  result?: unknown;
  error?: { code: number; message: string };
}

declare global {
  interface Window {
    embedHost: { port?: MessagePort; referenceId?: string; heard: Message[]; height?: number };
  }
}

/** A host as Domo's guides build one: a form posted into a frame, and a listener for the port. */
const hostHtml = (address: string, token: string) => `<body style="margin:0">
  <iframe name="embed" title="Embed" style="width:100%;height:890px;border:0"></iframe>
  <form method="post" target="embed" action="${address}"><input type="hidden" name="embedToken" value="${token}"></form>
  <script>
    const embedHost = (window.embedHost = { heard: [] });
    addEventListener("message", ({ data, ports: [port] }) => {
      embedHost.height = data.params?.height ?? embedHost.height;
      if (!port) return;
      Object.assign(embedHost, { port, referenceId: data.referenceId });
      port.onmessage = ({ data }) => embedHost.heard.push(data);
    });
    document.forms[0].submit();
  </script>`;

interface Setting {
  inlay: Inlay;
  page: Page;
  hostPage: (html: string) => Promise<string>;
}

export async function embed(
  { inlay, page, hostPage }: Setting,
  limits: object,
  { query = "", csv = SHIPS, cards = CARDS as object[], title = "Fleet" } = {},
): Promise<FrameLocator> {
  await inlay.importCsv("Ships", csv);
  const layout = {
    title,
    filterColumns: ["Port"],
    cards: cards.map((card) => ({ dataset: "Ships", ...card })),
  };
  const { embedId } = await inlay.cli<{ embedId: string }>(
    "card",
    "import",
    inlay.write("fleet.json", layout),
  );
  const { url } = await inlay.serve();
  const token = await embedToken(inlay, url, { token: embedId, permissions: EVERYTHING, ...limits });
  await page.goto(await hostPage(hostHtml(`${url}/embed/pages/${embedId}?${query}`, token)));
  return page.frameLocator("iframe");
}

export const ships = (frame: FrameLocator) =>
  frame.locator("table[aria-label=Ships] tbody td:first-child").allTextContents();
const heard = (page: Page) => page.evaluate(() => window.embedHost.heard);
export const lastHeard = async (page: Page, method: string) =>
  (await heard(page)).findLast((message) => message.method === method)?.params;

export async function call(page: Page, method: string, params: object): Promise<Message | undefined> {
  const id = crypto.randomUUID();
  await page.waitForFunction(() => window.embedHost.port);
  await page.evaluate((message) => window.embedHost.port?.postMessage(message), {
    jsonrpc: "2.0",
    id,
    method,
    params,
  });
  await page.waitForFunction((id) => window.embedHost.heard.some((message) => message.id === id), id);
  return (await heard(page)).find((message) => message.id === id);
}
