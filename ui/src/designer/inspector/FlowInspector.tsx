import { CircleCheck, Layers, Workflow } from "lucide-react";
import { useShallow } from "zustand/shallow";
import {
  Button,
  EmptyState,
  Field,
  fileName,
  formatDuration,
  ListItem,
  Notice,
  plural,
  TextArea,
  TONE_ICONS,
} from "../../components";
import type { AnnotationView, Problem } from "../../platform";
import { runCommand } from "../../shell/commands";
import { hued, TINTS, TileIcon, tintColor } from "../appearance";
import { showTiles } from "../building";
import { editCommands, flowCommands } from "../commands";
import { change } from "../editing";
import { allProblems, standing } from "../problems";
import { selectedTiles, useTab, useTabState } from "../tab";
import { useDraft } from "../useDraft";
import { NameHeader, RegionFields } from "./fields";

function ProblemItem({ problem }: { problem: Problem }) {
  const tab = useTab();
  const { tile, tileName, message } = problem;
  const tone = standing(problem, tab.getState().tiles.get(tile ?? "")) === "error" ? "error" : "warning";
  const Icon = TONE_ICONS[tone];
  if (!tile) return <Notice tone={tone}>{message}</Notice>;
  return (
    <ListItem
      title={tileName ?? tile}
      detail={message}
      icon={<Icon aria-hidden data-tone={tone} style={{ color: "var(--tone)" }} />}
      onClick={() => showTiles(tab, [tile])}
    />
  );
}

const MOST_PROBLEMS = 100;

function Problems() {
  const problems = useTabState(useShallow(allProblems));
  const isChecked = useTabState(({ reports }) => reports.size > 0);
  if (!isChecked && problems.length === 0) return null;

  return (
    <section className="inspector-list" aria-label="Problems">
      <h2 className="eyebrow">Problems</h2>
      {problems.slice(0, MOST_PROBLEMS).map((problem, index) => (
        <ProblemItem key={index} problem={problem} />
      ))}
      {problems.length === 0 && (
        <p className="row muted">
          <CircleCheck aria-hidden style={{ color: "var(--success)" }} /> None found
        </p>
      )}
    </section>
  );
}

function LastRun() {
  const run = useTabState(({ lastRun }) => lastRun);
  if (!run) return null;
  return (
    <section className="inspector-list" aria-label="Last run">
      <h2 className="eyebrow">Last run · {formatDuration(run.milliseconds)}</h2>
      {run.outputs.map(({ name, rows }) => (
        <p key={name} className="row">
          <TileIcon kind="PublishToVault" />
          <span className="grow truncate">{name}</span>
          <span className="muted">{plural(rows, "row")}</span>
        </p>
      ))}
    </section>
  );
}

export function FlowInspector() {
  const { view, path } = useTabState(({ flow }) => flow);
  const found = useTabState(({ found }) => found);
  const [description, describe] = useDraft("description", view.description, (description) => ({
    edit: "describeFlow",
    description,
  }));

  return (
    <>
      <NameHeader
        icon={
          <span className="tile-icon" style={hued("var(--grey)")}>
            <Workflow aria-hidden />
          </span>
        }
        label="Flow name"
        field="name"
        name={view.name}
        caption={`${path ? fileName(path) : "Not saved yet"} · ${plural(view.tiles.length, "tile")}`}
        toEdit={(name) => ({ edit: "renameFlow", name })}
      />
      <div className="inspector-scroll">
        <div className="inspector-body">
          <Field label="Description">
            <TextArea value={description} rows={4} placeholder="What this flow is for" onChange={describe} />
          </Field>
          <RegionFields tile={null} region={view.region} problems={found.filter(({ tile }) => !tile)} />
          <LastRun />
          <Problems />
        </div>
      </div>
    </>
  );
}

function AnnotationInspector({ annotation: { id, kind, text, tint } }: { annotation: AnnotationView }) {
  const tab = useTab();
  const [draft, type] = useDraft(`${id} text in the settings`, text, (name) => ({
    edit: "rename",
    id,
    name,
  }));
  const isSection = kind === "section";

  return (
    <>
      <header className="inspector-header">
        <h2 className="grow">{isSection ? "Section" : "Note"}</h2>
      </header>
      <div className="inspector-body">
        <Field
          label={isSection ? "Name" : "Text"}
          hint={isSection && "Drag a section by its name, and its tiles move with it."}
        >
          <TextArea value={draft} rows={isSection ? 1 : 6} onChange={type} />
        </Field>
        <div className="swatches" role="group" aria-label="Colour">
          {TINTS.map((option) => (
            <button
              key={option.tint}
              type="button"
              aria-label={option.tint}
              aria-pressed={option.tint === tint}
              style={hued(tintColor(option.tint))}
              onClick={() => change(tab, { edit: "setTint", id, tint: option.tint })}
            />
          ))}
        </div>
      </div>
    </>
  );
}

export function SelectionInspector() {
  const count = useTabState(({ selection }) => selection.size);
  const tileCount = useTabState((state) => selectedTiles(state).length);
  const annotation = useTabState(({ flow, selection }) =>
    flow.view.annotations.find(({ id }) => selection.has(id)),
  );
  if (count === 1 && annotation) return <AnnotationInspector key={annotation.id} annotation={annotation} />;

  const offered = [
    editCommands.duplicate,
    ...(tileCount > 0 ? [flowCommands.addSection] : []),
    editCommands.delete,
  ];
  const buttons = offered.map((command) => (
    <Button key={command.id} size="small" icon={command.icon} onClick={() => runCommand(command)}>
      {command.title}
    </Button>
  ));
  return (
    <EmptyState
      icon={Layers}
      title={`${plural(count, count === tileCount ? "tile" : "item")} selected`}
      actions={buttons}
    >
      Drag them together, or copy them to paste here or in Domo.
    </EmptyState>
  );
}
