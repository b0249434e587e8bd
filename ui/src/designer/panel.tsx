/** What a tile's form is given, and the fields that tie it to the tile's problems. */

import { type ComponentType, createContext, useContext, useLayoutEffect } from "react";
import { type Column, type Faults, Field, type FieldProps } from "../components";
import { FormulaEditor, type FormulaEditorProps } from "../components/formula/FormulaEditor";
import { backend, type Problem, type TileSettings, type TileView } from "../platform";
import { dataDialog, folderOf } from "./files";
import { FormulaResult } from "./inspector/FormulaResult";
import { isAboutBlank } from "./standing";
import { useTab } from "./tab";

export { tileInfo } from "./catalogue";

export type TileKind = TileSettings["type"];
type SettingsOf<Kind extends TileKind> = Extract<TileSettings, { type: Kind }>;

export interface PanelInput {
  id: string;
  /** The name by which SQL and join conditions call it. */
  name: string;
  /** Empty while they are not known. */
  columns: Column[];
}

export interface PanelProps<Kind extends TileKind> {
  settings: SettingsOf<Kind>;
  onChange: (settings: SettingsOf<Kind>) => void;
  /** In port order. On a tile with two ports, an unconnected one has an empty id. */
  inputs: PanelInput[];
  /** The first input's columns. */
  columns: Column[];
  outputColumns: Column[];
  problems: Problem[];
  tile: TileView;
}

export type Panels = { [Kind in TileKind]: ComponentType<PanelProps<Kind>> };

interface Form {
  tile: string;
  columns: Column[];
  problems: Problem[];
  /** Says that a field shows the problems at this path, until the returned function is called. */
  claim: (path: string) => () => void;
}

export const FormContext = createContext<Form>({
  tile: "",
  columns: [],
  problems: [],
  claim: () => () => {},
});

/** The problem at this path in the settings. It is then left out of the list under the form. */
export function useProblem(path: string): Problem | undefined {
  const { problems, claim } = useContext(FormContext);
  useLayoutEffect(() => claim(path), [claim, path]);
  const here = problems.filter(({ field }) => field === path);
  return here.find(({ severity }) => severity === "error") ?? here[0];
}

/** A problem in the tone in which a field shows it. */
export function useFaults(problem: Problem | undefined): Faults {
  const [tab, { tile }] = [useTab(), useContext(FormContext)];
  if (!problem) return {};
  if (problem.severity === "warning" || problem.cause === "unbound") return { warning: problem.message };
  // The entry around the field already says which column it is about.
  const brief = problem.message.replace(/^Column ".*?": /, "");
  if (isAboutBlank(problem, tab.getState().tiles.get(tile))) return { prompt: brief };
  return { error: problem.range ? brief : problem.message };
}

export function SettingField({ path, ...field }: FieldProps & { path: string }) {
  return <Field {...useFaults(useProblem(path))} {...field} />;
}

type FormulaFieldProps = Omit<FieldProps, "children"> &
  Omit<FormulaEditorProps, "columns" | "fault"> & { path: string; columns?: FormulaEditorProps["columns"] };

export function FormulaField({
  path,
  label,
  hideLabel,
  hint,
  className,
  columns,
  ...editor
}: FormulaFieldProps) {
  const form = useContext(FormContext);
  const problem = useProblem(path);
  const showsResult =
    editor.value.trim() !== "" && editor.language !== "sql" && problem?.severity !== "error";

  return (
    <Field label={label} hideLabel={hideLabel} hint={hint} className={className} {...useFaults(problem)}>
      <FormulaEditor
        {...editor}
        columns={columns ?? form.columns}
        fault={problem}
        footer={showsResult && <FormulaResult tile={form.tile} path={path} text={editor.value} />}
      />
    </Field>
  );
}

/** Lets a form choose a file, and gives its path as the flow stores it. */
export function useFlowFiles() {
  const tab = useTab();
  const stored = async (path: string | null) =>
    path ? (await backend.storedPaths(tab.getState().flow.id, [path]))[0] : undefined;

  return {
    /** The open flow's id, for commands that take one. */
    flow: tab.getState().flow.id,
    pick: async () => stored(await backend.pickFile(await dataDialog(tab))),
    pickFolder: async () => stored(await backend.pickFolder({ title: "Choose data", folder: folderOf(tab) })),
  };
}
