import { type Choice, ChoiceList, Dialog } from "../components";
import type { Edit } from "../platform";
import { closeOverlay } from "../shell/overlay";
import { TileIcon } from "./appearance";
import { openPort } from "./building";
import { change } from "./editing";
import { downstreamOf, soleTile, type Tab } from "./tab";

/** Wires the selected tile to another without the pointer. */
export function ConnectSearch({ tab }: { tab: Tab }) {
  const state = tab.getState();
  const source = soleTile(state);
  if (!source) return null;

  const reversed = state.links.map((link) => ({ ...link, source: link.target, target: link.source }));
  const upstream = downstreamOf(reversed, [source.id]);
  const choices = [...state.tiles.values()]
    .filter(({ id }) => !upstream.has(id))
    .flatMap((tile) =>
      tile.inputs.flatMap((input, index) =>
        source.outputs.map((output): Choice<Edit> => {
          const to = tile.takesMany ? openPort(tile) : { tile: tile.id, index };
          const replaced = state.tiles.get(tile.wires[to.index]?.tile ?? "");
          return {
            value: { edit: "connect", from: { tile: source.id, output }, to },
            label: input ? `${tile.name} (${input})` : tile.name,
            detail: [output && `from ${output}`, replaced && `in place of ${replaced.name}`]
              .filter(Boolean)
              .join(", "),
            icon: <TileIcon kind={tile.kind} />,
          };
        }),
      ),
    );

  return (
    <Dialog title="Connect" bare onClose={closeOverlay}>
      <ChoiceList
        label={`Connect ${source.name} to`}
        choices={choices}
        empty="No tile can take these rows"
        onChoose={(edit) => {
          closeOverlay();
          change(tab, edit);
        }}
      />
    </Dialog>
  );
}
