import { Columns2, Ellipsis, Hash, Link, Play, Trash2 } from "lucide-react";
import { Badge, Button, confirmDanger, IconButton, Menu, Notice, plural, toast } from "../components";
import { RequestLog } from "../embeds/RequestLog";
import { type AppOverview, backend, clipboard } from "../platform";
import { Collections } from "./Collections";
import { framesOf, openApps, openTwoCopies, showApp } from "./opening";
import { PageControls } from "./PageControls";
import { Settings, Wiring } from "./Wiring";

async function copy(text: string, what: string) {
  await clipboard.write(text);
  toast(`Copied ${what}.`);
}

async function remove({ id, name, collections }: AppOverview) {
  const documents = plural(
    collections.reduce((sum, { documents }) => sum + documents, 0),
    "AppDB document",
  );
  const message = `Its card, its ${documents} and the files that it uploaded are deleted. Its folder is not touched.`;
  if (!(await confirmDanger(`Remove "${name}"?`, message, "Remove"))) return;
  await backend.removeApp(id);
  showApp();
}

export function AppView({ app, others }: { app: AppOverview; others: AppOverview[] }) {
  const { embedId } = app;
  const menu = [
    {
      label: "Copy the address for a browser",
      icon: Link,
      onSelect: async () => copy(await backend.appPageUrl(framesOf([app])), "the address"),
    },
    ...(embedId
      ? [{ label: `Copy the embed id ${embedId}`, icon: Hash, onSelect: () => copy(embedId, "the embed id") }]
      : []),
    { label: "Copy the appContextId", icon: Hash, onSelect: () => copy(app.id, "the appContextId") },
    { label: "Remove…", icon: Trash2, danger: true, onSelect: () => remove(app) },
  ];

  return (
    <div className="apps-view">
      <header className="row apps-header">
        <div className="grow">
          <div className="row">
            <h2 className="truncate">{app.name}</h2>
            {app.version && <Badge>{app.version}</Badge>}
            {!app.hasCookies && <Badge tone="info">Cookie disabled</Badge>}
          </div>
          <p className="truncate muted small selectable">{app.folder}</p>
        </div>
        {others.length > 0 && (
          <Menu
            items={others.map((other) => ({
              label: `Beside ${other.name}`,
              onSelect: () => openApps(app, other),
            }))}
          >
            <Button>Open beside…</Button>
          </Menu>
        )}
        <Button icon={Columns2} onClick={() => openTwoCopies(app)}>
          Open two copies
        </Button>
        <Button variant="primary" icon={Play} onClick={() => openApps(app)}>
          Open
        </Button>
        <Menu items={menu}>
          <IconButton icon={Ellipsis} label="More actions" />
        </Menu>
      </header>
      <div className="apps-columns">
        <div className="apps-controls">
          {app.fault && <Notice tone="error">{app.fault}</Notice>}
          <PageControls app={app} />
          <Wiring app={app} />
          <Collections app={app} />
          <Settings app={app} />
        </div>
        <div className="apps-log">
          <RequestLog filter={(entry) => entry.source !== null} />
        </div>
      </div>
    </div>
  );
}
