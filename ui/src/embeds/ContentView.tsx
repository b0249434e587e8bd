import { Copy, CopyPlus, Ellipsis, Eye, Globe, Link, Pencil, Trash2 } from "lucide-react";
import { useState } from "react";
import { Badge, Button, confirmDanger, IconButton, Menu, Tabs, TextInput, useLoaded } from "../components";
import { copy } from "../data/parts";
import { backend, type Card, type Content, type Dataset } from "../platform";
import { CardBuilder } from "./builders/CardBuilder";
import { DashboardBuilder } from "./builders/DashboardBuilder";
import { titleOf } from "./builders/shaping";
import { RemoteEmbedDialog } from "./connections/RemoteEmbedDialog";
import { contentSaved, editContent, embedIdOf, KINDS, openNew, refreshContents } from "./content";
import { RequestLog } from "./RequestLog";
import { addressesOf, previewUnfiltered } from "./viewers/previewing";
import { Viewers } from "./viewers/Viewers";

const TABS = [
  { value: "design", label: "Design" },
  { value: "viewers", label: "Viewers" },
  { value: "requests", label: "Requests" },
] as const;

export function ContentView({ content, datasets }: { content: Content; datasets: Dataset[] }) {
  const { definition } = content;
  const isOwn = definition.kind === "card" || definition.kind === "dashboard";
  const isRemote = definition.kind === "remote";
  const [tab, setTab] = useState<(typeof TABS)[number]["value"]>(isOwn ? "design" : "viewers");
  const [typedTitle, setTypedTitle] = useState<string>();
  const [isEditingRemote, setEditingRemote] = useState(false);
  const usedIds = useLoaded(() => backend.contentDatasets(content), [JSON.stringify(definition)]);
  const used = datasets.filter(({ id }) => usedIds.value?.includes(id));
  // Before that answer, a viewer's limits would show datasets by id and offer no columns.
  const isUseKnown = usedIds.value !== undefined || usedIds.error !== undefined;

  function rename(title: string) {
    setTypedTitle(title);
    if (title.trim()) editContent({ ...content, title });
  }

  function reshape(before: Card, card: Card) {
    const isUnnamed = content.title === titleOf(before, datasets);
    const title = (isUnnamed && titleOf(card, datasets)) || content.title;
    editContent({ ...content, title, definition: { ...card, kind: "card" } });
  }

  async function remove() {
    const message =
      definition.kind === "card"
        ? "It leaves every dashboard, and its embed id and viewers will be gone for good."
        : isRemote
          ? "Its viewers will be gone for good. Nothing changes on Domo."
          : "Its embed id and viewers will be gone for good. Its cards stay.";
    if (!(await confirmDanger(`Delete “${content.title}”?`, message, "Delete"))) return;
    await contentSaved();
    await backend.deleteContent(content.id);
    await refreshContents();
  }

  const menu = [
    {
      label: "Copy address",
      icon: Link,
      onSelect: async () => copy((await addressesOf(content)).page, "address"),
    },
    !isRemote && {
      label: "Public, without a token",
      icon: Globe,
      checked: content.isPublic,
      onSelect: () => editContent({ ...content, isPublic: !content.isPublic }),
    },
    isRemote && { label: "Change embed…", icon: Pencil, onSelect: () => setEditingRemote(true) },
    isOwn && {
      label: "Duplicate",
      icon: CopyPlus,
      onSelect: () => openNew(backend.createContent(`${content.title} copy`, definition)),
    },
    definition.kind !== "app" && { label: "Delete…", icon: Trash2, danger: true, onSelect: remove },
  ];
  const tabs = TABS.filter(({ value }) => (value === "design" ? isOwn : value === "viewers" || !isRemote));
  return (
    <>
      <header className="row embeds-heading">
        <TextInput
          label="Title"
          className="grow embeds-title"
          value={typedTitle ?? content.title}
          onChange={rename}
          onBlur={() => setTypedTitle(undefined)}
        />
        {content.isPublic && <Badge tone="warning">Public</Badge>}
        <Button
          variant="quiet"
          aria-label="Copy the embed id"
          onClick={() => copy(embedIdOf(content), "embed id")}
        >
          <span className="muted">Embed id</span>
          <code>{embedIdOf(content)}</code>
          <Copy aria-hidden />
        </Button>
        {tab !== "viewers" && (
          <Button variant="primary" icon={Eye} onClick={() => previewUnfiltered(content)}>
            Preview
          </Button>
        )}
        <Menu items={menu}>
          <IconButton icon={Ellipsis} label={`${KINDS[definition.kind].label} actions`} />
        </Menu>
      </header>
      <Tabs label="About the embed" value={tab} tabs={tabs} onChange={setTab}>
        {tab === "design" && definition.kind === "card" && (
          <CardBuilder
            title={content.title}
            card={definition}
            datasets={datasets}
            onChange={(card) => reshape(definition, card)}
          />
        )}
        {tab === "design" && definition.kind === "dashboard" && (
          <DashboardBuilder
            dashboard={definition}
            datasets={datasets}
            used={used}
            onChange={(dashboard) =>
              editContent({ ...content, definition: { ...dashboard, kind: "dashboard" } })
            }
          />
        )}
        {tab === "viewers" && isUseKnown && (
          <Viewers content={content} datasets={isRemote ? undefined : { used, all: datasets }} />
        )}
        {tab === "requests" && (
          <RequestLog
            empty="Requests for this embed show here, from a preview or from your own page."
            filter={({ path, details }) =>
              path.startsWith("/oauth/") ||
              [path, ...details.map(({ value }) => value)].some((text) => text.includes(content.embedId))
            }
          />
        )}
      </Tabs>
      {isEditingRemote && <RemoteEmbedDialog content={content} onClose={() => setEditingRemote(false)} />}
    </>
  );
}
