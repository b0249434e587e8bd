import {
  ClipboardPaste,
  CloudDownload,
  FilePlus,
  FolderOpen,
  type LucideIcon,
  Sheet,
  Workflow,
} from "lucide-react";
import { ListItem, useLoaded } from "../components";
import { backend, type Example } from "../platform";
import { pullFromDomo } from "../sync/opening";
import { TourInvitation } from "../tour/Tour";
import { TileIcon } from "./appearance";
import { paste } from "./arranging";
import { chooseFlows, chooseInputs, newFlow, openFlow } from "./files";
import "./start.css";

const BEGINNINGS: { title: string; detail: string; icon: LucideIcon; begin: () => unknown }[] = [
  { title: "Blank flow", detail: "Start on an empty canvas", icon: FilePlus, begin: newFlow },
  {
    title: "From a data file",
    detail: "CSV, Excel, JSON or Parquet",
    icon: Sheet,
    begin: async () => chooseInputs(await newFlow()),
  },
  { title: "Open a flow", detail: "Yours, or a Domo export", icon: FolderOpen, begin: chooseFlows },
  {
    title: "Paste from Domo",
    detail: "Tiles copied on its canvas",
    icon: ClipboardPaste,
    begin: async () => paste(await newFlow()),
  },
  { title: "Pull from Domo", detail: "With a developer token", icon: CloudDownload, begin: pullFromDomo },
];

const MOST_ICONS = 7;

function ExampleCard({ example: { file, name, description, kinds } }: { example: Example }) {
  return (
    <button
      type="button"
      className="start-card start-example"
      onClick={async () => openFlow(await backend.copyExample(file))}
    >
      <span className="start-chain">
        {kinds.slice(0, MOST_ICONS).map((kind) => (
          <TileIcon key={kind} kind={kind} />
        ))}
      </span>
      <strong className="truncate">{name}</strong>
      <span className="muted small">{description}</span>
    </button>
  );
}

export function StartPage() {
  const examples = useLoaded(backend.listExamples, []).value ?? [];
  const recent = useLoaded(backend.recentFlows, []).value ?? [];

  return (
    <div className="start">
      <div className="start-column">
        <header>
          <h1>Build a flow</h1>
          <p className="muted">
            Drag tiles together and see real rows as you go. Everything stays on this computer.
          </p>
        </header>
        <TourInvitation />
        <div className="start-beginnings">
          {BEGINNINGS.map(({ title, detail, icon: Icon, begin }) => (
            <button key={title} type="button" className="start-card" onClick={() => begin()}>
              <Icon aria-hidden />
              <strong className="truncate">{title}</strong>
              <span className="muted small">{detail}</span>
            </button>
          ))}
        </div>
        {recent.length > 0 && (
          <section>
            <h2 className="eyebrow">Recent</h2>
            <div className="start-recent">
              {recent.map(({ name, path }) => (
                <ListItem
                  key={path}
                  title={name}
                  detail={path}
                  icon={<Workflow aria-hidden />}
                  onClick={() => openFlow(path)}
                />
              ))}
            </div>
          </section>
        )}
        <section>
          <h2 className="eyebrow">Examples</h2>
          <div className="start-examples">
            {examples.map((example) => (
              <ExampleCard key={example.file} example={example} />
            ))}
          </div>
        </section>
      </div>
    </div>
  );
}
