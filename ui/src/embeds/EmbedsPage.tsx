import {
  ChartColumn,
  ChevronDown,
  Cloud,
  LayoutDashboard,
  Plug,
  Plus,
  ScrollText,
  Sparkles,
} from "lucide-react";
import { useState } from "react";
import { Button, EmptyState, ListItem, Menu, Page, useLoaded } from "../components";
import { SearchedList, useSubject } from "../data/parts";
import { useDatasets, usePolled } from "../data/polling";
import { backend, type Content } from "../platform";
import { goTo } from "../shell/navigation";
import { makeRoomForExample } from "../tour/exampleDataset";
import { ContentView } from "./ContentView";
import { ConnectionsDialog } from "./connections/ConnectionsDialog";
import { RemoteEmbedDialog } from "./connections/RemoteEmbedDialog";
import {
  embedIdOf,
  iconOf,
  KINDS,
  newCard,
  newDashboard,
  openNew,
  refreshContents,
  showContent,
  useContents,
} from "./content";
import { DatasetDialog } from "./DatasetDialog";
import { RequestLog } from "./RequestLog";
import "./embeds.css";

/** A page subject that nothing has as its id. */
const LOG = "log";

async function openExample() {
  if (await makeRoomForExample()) await openNew(backend.exampleDashboard());
}

export default function EmbedsPage() {
  const { contents } = useContents();
  const datasets = useDatasets().value;
  const url = useLoaded(backend.instanceUrl, []).value;
  const [search, setSearch] = useState("");
  const [dialog, setDialog] = useState<"card" | "remote" | "connections">();
  const subject = useSubject("embeds");
  usePolled(refreshContents);

  const isFound = (content: Content) =>
    content.title.toLowerCase().includes(search.trim().toLowerCase()) || embedIdOf(content) === search.trim();
  const sections = Object.entries(KINDS)
    .map(([kind, { heading }]) => ({
      heading,
      members: contents?.filter(({ definition }) => definition.kind === kind) ?? [],
    }))
    .filter(({ members }) => members.length > 0);
  const chosen =
    subject === LOG
      ? undefined
      : (contents?.find(({ id }) => String(id) === subject) ?? sections[0]?.members[0]);

  const actions = (
    <>
      <code className="muted" title="The local instance">
        {url}
      </code>
      <Button variant="quiet" icon={Plug} onClick={() => setDialog("connections")}>
        Connections…
      </Button>
      <Menu
        items={[
          { label: "Card…", icon: ChartColumn, onSelect: () => setDialog("card") },
          { label: "Dashboard", icon: LayoutDashboard, onSelect: () => openNew(newDashboard()) },
          { label: "Embed on Domo…", icon: Cloud, onSelect: () => setDialog("remote") },
          "separator",
          { label: "Example dashboard", icon: Sparkles, onSelect: openExample },
        ]}
      >
        <Button icon={Plus}>
          New
          <ChevronDown aria-hidden />
        </Button>
      </Menu>
    </>
  );

  const sidebar = (
    <>
      <SearchedList label="Embeds" search={search} onSearch={setSearch} isEmpty={!contents?.some(isFound)}>
        {sections.map(({ heading, members }) => (
          <div key={heading} className="embeds-group" hidden={!members.some(isFound)}>
            <h2 className="eyebrow">{heading}</h2>
            {members.filter(isFound).map((content) => {
              const Icon = iconOf(content);
              return (
                <ListItem
                  key={content.id}
                  icon={<Icon aria-hidden />}
                  title={content.title}
                  selected={content === chosen}
                  onClick={() => showContent(content.id)}
                />
              );
            })}
          </div>
        ))}
      </SearchedList>
      <ListItem
        icon={<ScrollText aria-hidden />}
        title="Request log"
        selected={subject === LOG}
        onClick={() => goTo("embeds", LOG)}
      />
    </>
  );

  const starts = (
    <>
      <Button variant="primary" icon={Sparkles} onClick={openExample}>
        Open the example
      </Button>
      <Button icon={ChartColumn} onClick={() => setDialog("card")}>
        New card…
      </Button>
    </>
  );
  const close = () => setDialog(undefined);
  return (
    <Page title="Embeds" actions={actions} sidebar={sidebar} flush>
      {subject === LOG && (
        <RequestLog empty="Requests to the local instance show here as they arrive. Tokens and secrets are hidden." />
      )}
      {chosen && datasets && <ContentView key={chosen.id} content={chosen} datasets={datasets} />}
      {subject !== LOG && contents?.length === 0 && (
        <EmptyState icon={LayoutDashboard} title="Nothing to embed yet" actions={starts}>
          Make cards from your datasets, arrange them on a dashboard, and see exactly what each viewer will
          see.
        </EmptyState>
      )}
      {dialog === "card" && datasets && (
        <DatasetDialog
          datasets={datasets}
          onChoose={(dataset) => openNew(newCard(dataset))}
          onClose={close}
        />
      )}
      {dialog === "remote" && <RemoteEmbedDialog onClose={close} />}
      {dialog === "connections" && <ConnectionsDialog onClose={close} />}
    </Page>
  );
}
