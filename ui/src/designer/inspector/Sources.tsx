import { Field, MultiSelect, Select } from "../../components";
import type { Edit, Wire } from "../../platform";
import { TileIcon } from "../appearance";
import { change } from "../editing";
import { downstreamOf, type Tile, useTab, useTabState } from "../tab";

const keyOf = (wire: Wire | null) => (wire ? JSON.stringify([wire.tile, wire.output]) : "");

function wireOf(key: string): Wire {
  const [tile, output] = JSON.parse(key);
  return { tile, output };
}

/** The tile's wires as a form, for those who do not use a pointer. */
export function Sources({ tile }: { tile: Tile }) {
  const tab = useTab();
  const tiles = useTabState(({ tiles }) => tiles);
  const downstream = downstreamOf(tab.getState().links, [tile.id]);
  const options = [...tiles.values()]
    .filter(({ id }) => !downstream.has(id))
    .flatMap(({ id, kind, name, outputs }) =>
      outputs.map((output) => ({
        value: keyOf({ tile: id, output }),
        label: output ? `${name}: ${output}` : name,
        icon: <TileIcon kind={kind} />,
      })),
    );
  const held = tile.wires.map((wire) =>
    keyOf(wire && { ...wire, output: wire.output ?? tiles.get(wire.tile)?.outputs[0] ?? null }),
  );
  const port = (index: number) => ({ tile: tile.id, index });
  const set = (key: string, index: number): Edit =>
    key ? { edit: "connect", from: wireOf(key), to: port(index) } : { edit: "disconnect", port: port(index) };

  if (tile.takesMany) {
    const choose = (keys: string[]) => {
      const dropped = held.flatMap((key, index) => (keys.includes(key) ? [] : [set("", index)]));
      const added = keys
        .filter((key) => !held.includes(key))
        .map((key) => set(key, held.length + keys.length));
      change(tab, ...dropped.reverse(), ...added);
    };
    return (
      <Field label="Reads from">
        <MultiSelect value={held} options={options} placeholder="Not connected" onChange={choose} />
      </Field>
    );
  }
  return tile.inputs.map((label, index) => (
    <Field key={index} label={label ? `${label} reads from` : "Reads from"}>
      <Select
        value={held[index]}
        options={[{ value: "", label: "Not connected" }, ...options]}
        onChange={(key) => change(tab, set(key, index))}
      />
    </Field>
  ));
}
