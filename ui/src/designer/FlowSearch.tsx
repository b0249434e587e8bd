import { SquareFunction, StickyNote } from "lucide-react";
import { useCallback } from "react";
import { type Choice, ChoiceList, Dialog, searchChoices, TypeIcon, useLoaded } from "../components";
import { backend } from "../platform";
import { closeOverlay } from "../shell/overlay";
import { TileIcon } from "./appearance";
import { showTiles } from "./building";
import { annotationFrame } from "./canvas/geometry";
import { reveal } from "./canvas/view";
import { inTurn } from "./editing";
import { select, type Tab } from "./tab";

interface Hit {
  id: string;
  column?: string;
}

/** The line of `text` that holds the query, from a little before it. */
function excerpt(text: string, query: string): string | undefined {
  const start = text.toLowerCase().indexOf(query.toLowerCase());
  if (start < 0) return undefined;
  return `${start > 24 ? "…" : ""}${text.slice(Math.max(0, start - 24), start + 80).replace(/\s+/g, " ")}`;
}

const MOST_COLUMNS = 200;

export function FlowSearch({ tab }: { tab: Tab }) {
  const formulas = useLoaded(() => inTurn(tab, backend.flowFormulas), [tab]).value;

  const search = useCallback(
    (typed: string): Choice<Hit>[] => {
      const { tiles, reports, flow } = tab.getState();
      const query = typed.trim();
      const named = [...tiles.values()].map(({ id, name, title, kind }) => ({
        value: { id },
        label: name,
        detail: name === title ? undefined : title,
        icon: <TileIcon kind={kind} />,
        trailing: "Tile",
      }));
      if (!query) return named;

      // A column is listed where it first appears, not on every tile that passes it on.
      const has = (id: string | undefined, name: string) =>
        reports
          .get(id ?? "")
          ?.outputs.flat()
          .some((column) => column.name === name);
      const columns = [...tiles.values()].flatMap(({ id, name: tileName, wires }) =>
        (reports.get(id)?.outputs[0] ?? [])
          .filter(({ name }) => name.toLowerCase().includes(query.toLowerCase()))
          .slice(0, MOST_COLUMNS)
          .filter(({ name }) => !wires.some((wire) => has(wire?.tile, name)))
          .map(({ name, type }) => ({
            value: { id, column: name },
            label: name,
            detail: tileName,
            icon: (
              <span className="search-icon">
                <TypeIcon type={type} />
              </span>
            ),
            trailing: "Column",
          })),
      );

      const texts = [
        ...(formulas ?? []).map(({ tile, text }) => ({
          id: tile,
          text,
          trailing: "Formula",
          Icon: SquareFunction,
        })),
        ...[...tiles.values()].flatMap(({ id, notes }) =>
          notes.map((text) => ({ id, text, trailing: "Note", Icon: StickyNote })),
        ),
        ...flow.view.annotations.map(({ id, text, kind }) => ({
          id,
          text,
          trailing: kind === "note" ? "Note" : "Section",
          Icon: StickyNote,
        })),
      ].flatMap(({ id, text, trailing, Icon }) => {
        const label = excerpt(text, query);
        const icon = (
          <span key={id} className="search-icon muted">
            <Icon aria-hidden />
          </span>
        );
        return label ? [{ value: { id }, label, detail: tiles.get(id)?.name, icon, trailing }] : [];
      });
      return [...searchChoices(named, query), ...searchChoices(columns, query), ...texts];
    },
    [tab, formulas],
  );

  function show({ id, column }: Hit) {
    closeOverlay();
    const annotation = tab.getState().flow.view.annotations.find((each) => each.id === id);
    if (annotation) {
      select(tab, [id]);
      reveal([annotationFrame(annotation)]);
    } else {
      showTiles(tab, [id]);
      tab.setState({ chosenColumn: column });
    }
  }

  return (
    <Dialog title="Find in flow" width={620} bare onClose={closeOverlay}>
      <ChoiceList
        label="Find tiles, columns and formula text"
        choices={search}
        height={368}
        onChoose={show}
      />
    </Dialog>
  );
}
