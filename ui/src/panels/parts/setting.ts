/** One place in a tile's settings. A field needs nothing else to show it, change it and find its faults. */

import { useContext } from "react";
import { FormContext, tileInfo } from "../../designer/panel";
import type { Choice, Problem, TileSettings } from "../../platform";

export class Setting<Value> {
  readonly kind: string;
  /** As problems name it: `fields.0.name`. */
  readonly path: string;
  readonly value: Value;
  readonly set: (value: Value) => void;

  constructor(kind: string, path: string, value: Value, set: (value: Value) => void) {
    this.kind = kind;
    this.path = path;
    this.value = value;
    this.set = set;
  }

  at<Key extends keyof Value & string>(key: Key): Setting<Value[Key]> {
    const set = (part: Value[Key]) => this.set({ ...this.value, [key]: part });
    return new Setting(this.kind, this.path ? `${this.path}.${key}` : key, this.value[key], set);
  }

  patch(changes: Partial<Value>) {
    this.set({ ...this.value, ...changes });
  }

  /** The same place in a shape that suits a control. */
  shownAs<Shown>(shown: Shown, store: (shown: Shown) => Value): Setting<Shown> {
    return new Setting(this.kind, this.path, shown, (next) => this.set(store(next)));
  }

  /** The same place, with `adjust` applied to each change. */
  adjusted(adjust: (next: Value) => Value): Setting<Value> {
    return this.shownAs(this.value, adjust);
  }

  /** For a value whose faults are reported elsewhere than its shape suggests. */
  reportedAt(path: string): Setting<Value> {
    return new Setting(this.kind, path, this.value, this.set);
  }

  /** The values that the engine allows here. */
  get choices(): Choice[] {
    return choicesOf(this.kind, this.path.slice(this.path.lastIndexOf(".") + 1));
  }

  get choice(): Choice | undefined {
    return choiceIn(this.choices, String(this.value));
  }
}

export const formOf = <Settings extends TileSettings>(props: {
  settings: Settings;
  onChange: (settings: Settings) => void;
}) => new Setting(props.settings.type, "", props.settings, props.onChange);

export const entryOf = <Entry>(list: Setting<Entry[]>, entry: Entry, index: number) =>
  new Setting(list.kind, `${list.path}.${index}`, entry, (next) => list.set(list.value.with(index, next)));

export const choicesOf = (kind: string, field: string) =>
  tileInfo(kind)?.choices.find((choices) => choices.field === field)?.options ?? [];

export const choiceIn = (choices: readonly Choice[], spelling: string) =>
  choices.find(({ value, aliases }) => [value, ...aliases].includes(spelling.toUpperCase()));

export const isWithin = ({ field }: Problem, path: string) => `${field}.`.startsWith(`${path}.`);

/** For a control that stands for several settings: the path of the first problem at or under any of them. */
export function useFaultyPath(...paths: string[]): string | undefined {
  const { problems } = useContext(FormContext);
  return problems.find((problem) => paths.some((path) => isWithin(problem, path)))?.field ?? undefined;
}

/** Keeps a name in step with the rest of an entry, until the user gives it one of their own. */
export function namedAfter<Key extends string, Entry extends Record<Key, string>>(
  entry: Setting<Entry>,
  key: Key,
  suggest: (entry: Entry) => string,
): Setting<Entry> {
  const name = entry.value[key];
  const isSuggested = name === "" || name === suggest(entry.value);
  return entry.adjusted((next) =>
    isSuggested && next[key] === name ? { ...next, [key]: suggest(next) } : next,
  );
}

/** `name`, numbered if it is taken. */
export function freeName(name: string, taken: Iterable<string>): string {
  const folded = new Set([...taken].map((each) => each.toLowerCase()));
  let free = name;
  for (let number = 2; folded.has(free.toLowerCase()); number++) free = `${name} ${number}`;
  return free;
}
