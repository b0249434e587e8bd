import { Columns2, Ellipsis, Folder, Hash, Link, Play, Trash2 } from "lucide-react";
import { Badge, Button, confirmDanger, IconButton, Menu, Notice, plural } from "../components";
import { copy, Heading } from "../data/parts";
import { RequestLog } from "../embeds/RequestLog";
import { type AppOverview, backend } from "../platform";
import { Collections } from "./Collections";
import { framesOf, openApps, openTwoCopies, showApp, useCompanions } from "./opening";
import { PageControls } from "./PageControls";
import { Settings } from "./Settings";
import { Wiring } from "./Wiring";

async function remove({ id, name, collections }: AppOverview) {
  const count = collections.reduce((sum, { documents }) => sum + documents, 0);
  const documents = count > 0 ? `, its ${plural(count, "AppDB document")}` : "";
  const message = `Its card${documents} and any files that it uploaded are deleted. Its folder is not touched.`;
  if (!(await confirmDanger(`Remove “${name}”?`, message, "Remove"))) return;
  await backend.removeApp(id);
  showApp();
}

export function AppView({ app, others }: { app: AppOverview; others: AppOverview[] }) {
  const { embedId } = app;
  const companions = useCompanions((byApp) => byApp[app.id]) ?? [];
  const menu = [
    {
      label: "Copy the address for a browser",
      icon: Link,
      onSelect: async () => copy(await backend.appPageUrl(framesOf([app])), "address"),
    },
    ...(embedId
      ? [{ label: `Copy the embed id ${embedId}`, icon: Hash, onSelect: () => copy(embedId, "embed id") }]
      : []),
    { label: "Copy the appContextId", icon: Hash, onSelect: () => copy(app.id, "appContextId") },
    { label: "Copy the folder's path", icon: Folder, onSelect: () => copy(app.folder, "path") },
    "separator" as const,
    { label: "Remove…", icon: Trash2, danger: true, onSelect: () => remove(app) },
  ];

  const badges = (
    <>
      {app.version && <Badge>{app.version}</Badge>}
      {!app.hasCookies && <Badge tone="info">Cookie disabled</Badge>}
    </>
  );
  const folder = (
    <p className="truncate" title={app.folder}>
      {app.folder}
    </p>
  );
  return (
    <>
      <Heading title={app.name} badge={badges} detail={folder}>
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
      </Heading>
      <div className="apps-columns">
        <div className="apps-controls">
          {app.fault && <Notice tone="error">{app.fault}</Notice>}
          <Wiring app={app} />
          <PageControls app={app} />
          <Collections app={app} />
          <Settings app={app} />
        </div>
        <RequestLog
          filter={({ source }) => source !== null && [app.name, ...companions].includes(source)}
          empty="Open the app to see its requests, its messages, and the session that each request used."
        />
      </div>
    </>
  );
}
