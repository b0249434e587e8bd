import { Fragment } from "react";
import { useLoaded } from "../components";
import { inTurn } from "../designer/editing";
import { useTab, useTabState } from "../designer/tab";
import { backend, type TileView } from "../platform";
import { Section } from "./parts";

/** What the canvas and the rest of the inspector show already. */
const SHOWN_ELSEWHERE = ["type", "id", "name", "dependsOn", "gui", "notes", "disabled", "inlay"];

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

/** The settings of a tile that has no form, to read but not to change. */
export function HeldSettings({ tile }: { tile: TileView }) {
  const tab = useTab();
  const revision = useTabState(({ revision }) => revision);
  const copied = useLoaded(
    () => inTurn(tab, (flow) => backend.copyTiles(flow, [tile.id])),
    [tab, tile.id, revision],
  );
  const action: Record<string, unknown> = (copied.value && JSON.parse(copied.value).data.actions[0]) ?? {};
  const own = Object.entries(action).filter(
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
