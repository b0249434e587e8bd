import { Select } from "../components";
import { SettingField } from "../designer/panel";
import { useTabState } from "../designer/tab";
import type { TileView } from "../platform";
import { formOf, type PanelProps } from "./parts";

/** The names under which the tiles upstream store columns. */
function storesBefore(tile: TileView, tiles: ReadonlyMap<string, TileView>): string[] {
  const [upstream, names] = [new Set([tile]), new Set<string>()];
  for (const { wires, settings, name } of upstream) {
    if (settings?.type === "StashAction") names.add(settings.stashName || name);
    for (const wire of wires) {
      const source = wire && tiles.get(wire.tile);
      if (source) upstream.add(source);
    }
  }
  return [...names];
}

export function RestoreColumnsPanel(props: PanelProps<"UnstashAction">) {
  const store = formOf(props).at("stashName");
  const names = storesBefore(
    props.tile,
    useTabState(({ tiles }) => tiles),
  );
  const options = [
    { value: "", label: "All stored columns" },
    ...names.map((name) => ({ value: name, label: name })),
  ];
  return (
    <SettingField path={store.path} label="Restore">
      <Select value={store.value} options={options} onChange={store.set} />
    </SettingField>
  );
}
