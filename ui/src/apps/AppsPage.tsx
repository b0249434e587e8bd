import { AppWindow, CircleAlert, FolderPlus, Sparkles, TriangleAlert } from "lucide-react";
import { Button, EmptyState, fileName, ListItem, Page } from "../components";
import { useSubject } from "../data/parts";
import { usePolled } from "../data/polling";
import { type AppOverview, backend } from "../platform";
import { AppView } from "./AppView";
import { showApp } from "./opening";
import "./apps.css";

async function addPicked() {
  const folder = await backend.pickFolder({ title: "Choose the app's folder" });
  if (folder) showApp(await backend.addApp(folder));
}

async function addExamples() {
  showApp((await backend.addExampleApps(null))[0]);
}

function needsAttention({ fault, aliases }: AppOverview): boolean {
  return !!fault || aliases.some(({ dataset, fields }) => !dataset || fields.some((field) => field.fault));
}

export default function AppsPage() {
  const { value: apps, error } = usePolled(backend.listApps);
  const id = useSubject("apps");
  const chosen = apps?.find((app) => app.id === id) ?? apps?.[0];
  const actions = (
    <>
      <Button icon={Sparkles} onClick={addExamples}>
        Add the examples
      </Button>
      <Button variant={chosen ? "secondary" : "primary"} icon={FolderPlus} onClick={addPicked}>
        Add an app…
      </Button>
    </>
  );
  const sidebar = chosen && (
    <nav aria-label="Apps">
      {apps?.map((app) => (
        <ListItem
          key={app.id}
          icon={<AppWindow aria-hidden />}
          title={app.name}
          detail={fileName(app.folder)}
          trailing={
            needsAttention(app) && <TriangleAlert className="apps-attention" aria-label="Needs attention" />
          }
          selected={app === chosen}
          onClick={() => showApp(app.id)}
        />
      ))}
    </nav>
  );

  return (
    <Page title="Apps" actions={chosen && actions} sidebar={sidebar} flush>
      {chosen && (
        <AppView key={chosen.id} app={chosen} others={apps?.filter((app) => app !== chosen) ?? []} />
      )}
      {error && (
        <EmptyState icon={CircleAlert} tone="error" title="The apps cannot be listed">
          {error}
        </EmptyState>
      )}
      {apps?.length === 0 && (
        <EmptyState icon={AppWindow} title="Run a custom app on local data" actions={actions}>
          Choose the folder that holds the app's manifest.json and index.html. It runs unchanged, with no Domo
          account, and reloads as you edit it.
        </EmptyState>
      )}
    </Page>
  );
}
