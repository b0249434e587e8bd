import { Fragment } from "react";
import { useLoaded } from "../components";
import { storedSettings } from "../designer/inspector/JsonDialog";
import { useTab, useTabState } from "../designer/tab";
import type { TileView } from "../platform";
import { Section } from "./parts";

/** What the rest of the inspector shows already. */
const SHOWN_ELSEWHERE = ["disabled", "inlay"];

const MOST_VALUES = 200;

const inWords = (key: string) => key.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();

/** Each value that is set, under the names that lead to it. */
function valuesIn(value: unknown, names: string[]): { name: string; text: string }[] {
  if (value === null || value === "") return [];
  if (typeof value !== "object") return [{ name: names.join(" › "), text: String(value) }];
  if (Array.isArray(value) && value.every((item) => typeof item !== "object"))
    return valuesIn(value.join(", "), names);
  return Object.entries(value).flatMap(([key, inner], index) =>
    valuesIn(inner, [...names, Array.isArray(value) ? String(index + 1) : inWords(key)]),
  );
}

/** The settings of a tile that has no form. */
export function HeldSettings({ tile }: { tile: TileView }) {
  const tab = useTab();
  const revision = useTabState(({ revision }) => revision);
  const stored = useLoaded(() => storedSettings(tab, tile), [tab, tile, revision]).value ?? {};
  const own = Object.entries(stored).filter(
    ([key, value]) => !SHOWN_ELSEWHERE.includes(key) && value !== tile.script,
  );
  const values = valuesIn(Object.fromEntries(own), []);
  if (values.length === 0) return null;

  return (
    <Section
      title="Its settings in Domo"
      hint={values.length > MOST_VALUES && `The first ${MOST_VALUES} are shown.`}
    >
      <dl className="panel-held selectable">
        {values.slice(0, MOST_VALUES).map(({ name, text }, index) => (
          <Fragment key={index}>
            <dt className="muted">{name}</dt>
            <dd>{text}</dd>
          </Fragment>
        ))}
      </dl>
    </Section>
  );
}
