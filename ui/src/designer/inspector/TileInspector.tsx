import { Braces, Ellipsis, FileUp } from "lucide-react";
import { type ComponentType, useCallback, useState } from "react";
import { useShallow } from "zustand/shallow";
import { Button, Field, IconButton, Menu, Notice, TextArea } from "../../components";
import { panels } from "../../panels";
import { HeldSettings } from "../../panels/HeldSettings";
import type { Problem, TileSettings } from "../../platform";
import { asMenuItem } from "../../shell/commands";
import { TileIcon } from "../appearance";
import { CATEGORIES, tileInfo } from "../catalogue";
import { editCommands } from "../commands";
import { change } from "../editing";
import { FormContext, type PanelInput, type PanelProps, type TileKind, useFlowFiles } from "../panel";
import { columnsOf, problemsOf } from "../problems";
import { isUnwired, standing } from "../standing";
import { type Tile, useTab, useTabState } from "../tab";
import { useDraft } from "../useDraft";
import { Fold, NameHeader, RegionFields } from "./fields";
import { editAsJson } from "./JsonDialog";
import { Sources } from "./Sources";
import { holdLayout } from "./steadyLayout";

function StandIn({ tile }: { tile: Tile }) {
  const tab = useTab();
  const files = useFlowFiles();
  const setFile = (file: string | null | undefined) =>
    file !== undefined && change(tab, { edit: "setFile", tile: tile.id, file });

  return (
    <Field label="Stand-in file" hint="Its rows are used in place of this tile's result.">
      <div className="row">
        <Button icon={FileUp} className="inspector-file" onClick={async () => setFile(await files.pick())}>
          <span className="truncate">{tile.file ?? "Choose a stand-in…"}</span>
        </Button>
        {tile.file && (
          <Button variant="quiet" onClick={() => setFile(null)}>
            Remove
          </Button>
        )}
      </div>
    </Field>
  );
}

function TileNote({ tile, index }: { tile: Tile; index: number }) {
  const [text, type] = useDraft(`${tile.id} note ${index}`, tile.notes[index] ?? "", (text) => ({
    edit: "setTileNote",
    tile: tile.id,
    index,
    text,
  }));
  return (
    <Field label={index === 0 ? "Note" : `Note ${index + 1}`}>
      <TextArea value={text} placeholder="Why this tile is here" onChange={type} />
    </Field>
  );
}

function Form({
  tile,
  stored,
  inputs,
  problems,
}: {
  tile: Tile;
  stored: TileSettings;
  inputs: PanelInput[];
  problems: Problem[];
}) {
  const tab = useTab();
  const outputColumns = useTabState((state) => columnsOf(state, { tile: tile.id, output: null }));
  const [settings, type] = useDraft(`${tile.id} settings`, stored, (settings) => ({
    edit: "configure",
    tile: tile.id,
    settings,
  }));
  // The draft and the stored settings are of one kind, which is more than the types can say.
  const Panel = panels[settings.type] as ComponentType<PanelProps<TileKind>>;

  function onChange(settings: TileSettings) {
    if (tab.getState().namesBefore?.tile !== tile.id && outputColumns.length > 0) {
      tab.setState({ namesBefore: { tile: tile.id, names: outputColumns.map(({ name }) => name) } });
    }
    type(settings);
  }

  const columns = inputs[0]?.columns ?? [];
  return <Panel {...{ settings, onChange, inputs, columns, outputColumns, problems, tile }} />;
}

/** The paths of the problems that fields show for themselves. */
function useClaims() {
  const [claimed, setClaimed] = useState<readonly string[]>([]);
  const claim = useCallback((path: string) => {
    setClaimed((paths) => [...paths, path]);
    return () => setClaimed((paths) => paths.toSpliced(paths.indexOf(path), 1));
  }, []);
  return { claimed, claim };
}

export function TileInspector({ tile }: { tile: Tile }) {
  const tab = useTab();
  const problems = useTabState(useShallow((state) => problemsOf(state, tile.id)));
  const columns = useTabState(useShallow((state) => tile.wires.map((wire) => columnsOf(state, wire))));
  const names = useTabState(
    useShallow(({ tiles }) =>
      tile.wires.map((wire) => wire?.output ?? tiles.get(wire?.tile ?? "")?.name ?? ""),
    ),
  );
  const { claimed, claim } = useClaims();

  const info = tileInfo(tile.kind);
  const inputs =
    tile.wires.some(Boolean) || tile.wires.length > 1
      ? tile.wires.map((wire, index) => ({
          id: wire?.tile ?? "",
          name: names[index] ?? "",
          columns: columns[index] ?? [],
        }))
      : [];
  const asksForWires = isUnwired(tile) || (!!info && tile.takesMany);
  const unclaimed = problems.filter(
    ({ field, cause }) => !claimed.includes(field ?? "") && (info || cause !== "unbound"),
  );
  const menu = [
    asMenuItem(editCommands.duplicate),
    { ...asMenuItem(editCommands.disable), label: tile.isDisabled ? "Enable" : "Disable" },
    { label: "Edit as JSON…", icon: Braces, onSelect: () => editAsJson(tab, tile) },
    "separator" as const,
    { ...asMenuItem(editCommands.delete), danger: true },
  ];
  const enable = (
    <Button
      size="small"
      onClick={() => change(tab, { edit: "setDisabled", tile: tile.id, isDisabled: false })}
    >
      Enable
    </Button>
  );

  return (
    <>
      <NameHeader
        icon={<TileIcon kind={tile.kind} />}
        label="Tile name"
        field={`${tile.id} name`}
        name={tile.name}
        caption={info && tile.name === tile.title ? CATEGORIES[info.category].title : tile.title}
        toEdit={(name) => ({ edit: "rename", id: tile.id, name })}
      >
        <Menu items={menu}>
          <IconButton label="Tile menu" icon={Ellipsis} />
        </Menu>
      </NameHeader>

      <div className="inspector-scroll">
        <div className="inspector-body">
          {info && <p className="muted small">{info.summary}</p>}
          {tile.isDisabled && (
            <Notice actions={enable}>
              This tile is disabled
              {tile.inputs.length > 0 && tile.outputs.length > 0 && ", so its input passes through unchanged"}
              .
            </Notice>
          )}
          {asksForWires && <Sources tile={tile} />}
          <FormContext value={{ tile: tile.id, columns: inputs[0]?.columns ?? [], problems, claim }}>
            <div className="inspector-form" onKeyDownCapture={holdLayout} onPasteCapture={holdLayout}>
              {tile.settings && (
                <Form tile={tile} stored={tile.settings} inputs={inputs} problems={problems} />
              )}
              {!info && (
                <>
                  <Notice>
                    {tile.title} does not run on this computer. The tile is kept as it is, and goes back to
                    Domo unchanged.
                  </Notice>
                  {tile.outputs.length > 0 && <StandIn tile={tile} />}
                  {tile.script && <pre className="inspector-script">{tile.script}</pre>}
                </>
              )}
              {info && !tile.settings && (
                <>
                  <Notice tone="warning">
                    A stored setting has the wrong shape, so the form cannot be shown.
                  </Notice>
                  <Button icon={Braces} onClick={() => editAsJson(tab, tile)}>
                    Mend its JSON…
                  </Button>
                </>
              )}
              {!tile.settings && <HeldSettings tile={tile} />}
            </div>
          </FormContext>
        </div>

        <Fold
          title="Wiring, note and more"
          open={tile.notes.length > 0 || !!(info && tile.file && tile.inputs.length > 0)}
        >
          {!asksForWires && <Sources tile={tile} />}
          {(tile.notes.length > 0 ? tile.notes : [""]).map((_, index) => (
            <TileNote key={index} tile={tile} index={index} />
          ))}
          {info && <RegionFields tile={tile.id} region={tile.region} problems={problems} />}
          {info && tile.kind !== "LoadFromVault" && tile.outputs.length > 0 && <StandIn tile={tile} />}
        </Fold>
      </div>

      {/* Under the form, so that a message coming and going never moves the field being typed in. */}
      <div className="inspector-problems">
        {unclaimed.map((problem, index) => (
          <Notice key={index} tone={standing(problem, tile) === "error" ? "error" : "warning"}>
            {problem.message}
          </Notice>
        ))}
      </div>
    </>
  );
}
