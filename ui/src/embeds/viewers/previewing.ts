import { backend, type Content, type TokenFacts, type Viewer } from "../../platform";
import { contentSaved, embedIdOf } from "../content";
import { unfiltered } from "./request";
import type { Addresses } from "./snippets";

/** Opens one window with a frame for each viewer, and gives their tokens. */
export async function preview(content: Content, viewers: Viewer[]): Promise<TokenFacts[]> {
  await contentSaved();
  const { url, tokens } = await backend.previewViewers(content, viewers);
  await backend.openServedPage(url, `${content.title} – ${viewers.map(({ name }) => name).join(" and ")}`);
  return tokens;
}

export const previewUnfiltered = (content: Content) =>
  preview(content, [
    { id: 0, contentId: content.id, name: "Owner, with no filters", request: unfiltered(embedIdOf(content)) },
  ]);

async function hostsOf({ definition }: Content) {
  if (definition.kind !== "remote") {
    const url = await backend.instanceUrl();
    return { apiUrl: url, embedUrl: url, isCard: definition.kind === "card" };
  }
  const connection = (await backend.listConnections()).find(({ id }) => id === definition.connectionId);
  if (!connection)
    throw new Error("The embed's connection has been deleted. Choose another under “Change embed…”.");
  return { ...connection, isCard: definition.isCard };
}

export async function addressesOf(content: Content): Promise<Addresses> {
  const { apiUrl, embedUrl, isCard } = await hostsOf(content);
  return {
    oauth: `${apiUrl}/oauth/token?grant_type=client_credentials&scope=data%20dashboard`,
    auth: `${apiUrl}/v1/${isCard ? "cards" : "stories"}/embed/auth`,
    page: `${embedUrl}/embed/${isCard ? "cards" : "pages"}/${encodeURIComponent(embedIdOf(content))}`,
  };
}
