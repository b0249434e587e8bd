import { CircleCheck, FolderSearch } from "lucide-react";
import { useState } from "react";
import { Button, Dialog, fileName, Notice, plural, toast } from "../components";
import { backend, type Edit } from "../platform";
import { closeOverlay } from "../shell/overlay";
import { TileIcon } from "./appearance";
import { change } from "./editing";
import { dataDialog, folderOf } from "./files";
import { unboundTiles } from "./problems";
import type { Tab } from "./tab";

/** A flow exported from Domo holds no data. This gives each of its inputs a file. */
export function BindDialog({ tab }: { tab: Tab }) {
  const [tiles] = useState(() => unboundTiles(tab.getState()));
  const [bound, setBound] = useState<ReadonlyMap<string, string>>(new Map());
  const [hasSearched, setSearched] = useState(false);
  const waiting = tiles.filter(({ id }) => !bound.has(id));
  const flow = tab.getState().flow.id;

  async function bind(matches: { tile: string; file: string }[]) {
    const stored = await backend.storedPaths(
      flow,
      matches.map(({ file }) => file),
    );
    const edits = matches.map<Edit>(({ tile }, index) => ({
      edit: "setFile",
      tile,
      file: stored[index] ?? null,
    }));
    if (!(await change(tab, ...edits))) return;

    const now = new Map([...bound, ...matches.map(({ tile, file }) => [tile, file] as const)]);
    setBound(now);
    if (now.size < tiles.length) return;
    closeOverlay();
    toast(`Bound ${plural(now.size, "tile")} to ${now.size === 1 ? "a file" : "files"}.`, {
      tone: "success",
    });
  }

  async function chooseFolder() {
    const folder = await backend.pickFolder({ title: "Choose folder", folder: folderOf(tab) });
    if (!folder) return;
    await bind(
      await backend.matchFiles(
        flow,
        waiting.map(({ id }) => id),
        folder,
      ),
    );
    setSearched(true);
  }

  async function chooseFile(tile: string) {
    const file = await backend.pickFile(await dataDialog(tab));
    if (file) await bind([{ tile, file }]);
  }

  const footer = (
    <>
      <Button variant="quiet" onClick={closeOverlay}>
        Done
      </Button>
      <Button variant="primary" icon={FolderSearch} autoFocus onClick={chooseFolder}>
        Choose a folder…
      </Button>
    </>
  );
  return (
    <Dialog
      title="Bind inputs to files"
      description="Exports from Domo hold no data. Choose a folder, and each tile takes the file that has its name or its dataset's id."
      width={560}
      footer={footer}
      onClose={closeOverlay}
    >
      <ul className="bind-list">
        {tiles.map(({ id, kind, name, title }) => (
          <li key={id} className="row">
            <TileIcon kind={kind} />
            <span className="truncate">{name}</span>
            <span className="grow truncate muted small">{title}</span>
            {bound.has(id) ? (
              <span className="row bind-done">
                <CircleCheck aria-hidden />
                {fileName(bound.get(id) ?? "")}
              </span>
            ) : (
              <Button size="small" aria-label={`Choose a file for ${name}`} onClick={() => chooseFile(id)}>
                Choose file…
              </Button>
            )}
          </li>
        ))}
      </ul>
      {hasSearched && <Notice tone="warning">No file there matches {plural(waiting.length, "tile")}.</Notice>}
    </Dialog>
  );
}
