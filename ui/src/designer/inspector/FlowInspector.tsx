import { CircleCheck, Workflow } from "lucide-react";
import { useShallow } from "zustand/shallow";
import {
  Field,
  fileName,
  formatDuration,
  ListItem,
  Notice,
  plural,
  TextArea,
  TONE_ICONS,
} from "../../components";
import type { Problem } from "../../platform";
import { hued, TileIcon } from "../appearance";
import { showTiles } from "../building";
import { allProblems } from "../problems";
import { standing } from "../standing";
import { useTab, useTabState } from "../tab";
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
