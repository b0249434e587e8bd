/** The workspace's cards and dashboards, as the window edits them. */

import {
  AppWindow,
  ChartColumn,
  ChartLine,
  ChartPie,
  Cloud,
  Hash,
  LayoutDashboard,
  type LucideIcon,
  Table2,
} from "lucide-react";
import { create } from "zustand";
import { backend, type Chart, type Content, type Dataset, type Definition } from "../platform";
import { goTo } from "../shell/navigation";
import { tableOf } from "./builders/shaping";
import { saver } from "./saving";

export const CHARTS: Record<Chart, { label: string; icon: LucideIcon }> = {
  table: { label: "Table", icon: Table2 },
  bar: { label: "Bar", icon: ChartColumn },
  line: { label: "Line", icon: ChartLine },
  pie: { label: "Pie", icon: ChartPie },
  number: { label: "Number", icon: Hash },
};

export const KINDS: Record<Definition["kind"], { label: string; heading: string; icon: LucideIcon }> = {
  dashboard: { label: "Dashboard", heading: "Dashboards", icon: LayoutDashboard },
  card: { label: "Card", heading: "Cards", icon: Table2 },
  app: { label: "App", heading: "Apps", icon: AppWindow },
  remote: { label: "Embed on Domo", heading: "On Domo", icon: Cloud },
};

export const iconOf = ({ definition }: Content) =>
  (definition.kind === "card" ? CHARTS[definition.chart] : KINDS[definition.kind]).icon;

/** The id that a token names. */
export const embedIdOf = ({ definition, embedId }: Content) =>
  definition.kind === "remote" ? definition.embedId : embedId;

export const useContents = create<{ contents?: Content[] }>(() => ({}));

const saving = saver<Content>(backend.updateContent);
let edits = 0;

export const contentSaved = saving.saved;

/** Picks up what other processes did, unless the user edited something meanwhile. */
export async function refreshContents() {
  const editsBefore = edits;
  await saving.saved();
  const contents = await backend.listContent();
  const isNew = JSON.stringify(contents) !== JSON.stringify(useContents.getState().contents);
  if (edits === editsBefore && isNew) useContents.setState({ contents });
}

export function editContent(edited: Content) {
  edits++;
  useContents.setState(({ contents }) => ({
    contents: contents?.map((content) => (content.id === edited.id ? edited : content)),
  }));
  saving.save(edited);
}

export const showContent = (id: number) => goTo("embeds", String(id));

export async function openNew(made: Promise<Content>): Promise<Content> {
  const content = await made;
  await refreshContents();
  showContent(content.id);
  return content;
}

export const newCard = (dataset: Dataset) =>
  backend.createContent(dataset.name, { kind: "card", ...tableOf(dataset) });

export const newDashboard = () =>
  backend.createContent("New dashboard", {
    kind: "dashboard",
    description: "",
    cards: [],
    filterColumns: [],
  });
