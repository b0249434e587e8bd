import { type PointerEvent, useRef, useState } from "react";
import { createPortal } from "react-dom";
import { type ScreenPoint, SearchInput, searchChoices, Tooltip } from "../components";
import { hued, TileIcon, tileIcon } from "./appearance";
import { addTile, placementAt, placementBySelection } from "./building";
import { focusCanvas, isOverCanvas, toCanvas } from "./canvas/view";
import { CATEGORIES, categoryColor, offeredTiles, tileInfo } from "./catalogue";
import { tileChoices } from "./TileSearch";
import { useTab } from "./tab";

/** A press that moves less than this is a click. */
const DRAG_THRESHOLD = 4;

function Ghost({ kind, at }: { kind: string; at: ScreenPoint }) {
  const Icon = tileIcon(kind);
  return createPortal(
    <div className="tile palette-ghost" style={{ ...hued(categoryColor(kind)), left: at.x, top: at.y }}>
      <Icon aria-hidden />
    </div>,
    document.body,
  );
}

/** Dragged with pointer events, because HTML's own dragging conflicts with native file drops. */
function Entry({ kind, onAdded }: { kind: string; onAdded: () => void }) {
  const tab = useTab();
  const info = tileInfo(kind);
  const press = useRef<{ from: ScreenPoint; isDrag: boolean }>(undefined);
  const [ghost, setGhost] = useState<ScreenPoint>();
  const dropAt = (at: ScreenPoint) => (isOverCanvas(at) ? placementAt(tab, kind, toCanvas(at)) : undefined);

  function onPointerDown(event: PointerEvent) {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    press.current = { from: { x: event.clientX, y: event.clientY }, isDrag: false };
  }

  function onPointerMove({ clientX: x, clientY: y, currentTarget, pointerId }: PointerEvent) {
    if (!press.current || !currentTarget.hasPointerCapture(pointerId)) return;
    press.current.isDrag ||= Math.hypot(x - press.current.from.x, y - press.current.from.y) > DRAG_THRESHOLD;
    if (!press.current.isDrag) return;

    setGhost({ x, y });
    const dropLink = dropAt({ x, y })?.into?.id;
    if (dropLink !== tab.getState().dropLink) tab.setState({ dropLink });
  }

  function onPointerUp({ clientX: x, clientY: y }: PointerEvent) {
    const placement = press.current?.isDrag && dropAt({ x, y });
    if (!placement) return;
    addTile(tab, kind, placement);
    onAdded();
  }

  return (
    <li>
      <Tooltip text={info?.summary} side="right">
        <button
          type="button"
          className="palette-entry"
          onPointerDown={onPointerDown}
          onPointerMove={onPointerMove}
          onPointerUp={onPointerUp}
          onLostPointerCapture={() => {
            setGhost(undefined);
            tab.setState({ dropLink: undefined });
          }}
          onClick={(event) => {
            if (event.detail > 0 && press.current?.isDrag) return;
            addTile(tab, kind, placementBySelection(tab, kind));
            onAdded();
          }}
        >
          <TileIcon kind={kind} />
          <span className="truncate">{info?.title}</span>
        </button>
      </Tooltip>
      {ghost && <Ghost kind={kind} at={ghost} />}
    </li>
  );
}

export function Palette() {
  const tab = useTab();
  const [query, setQuery] = useState("");
  const found = searchChoices(tileChoices(), query).map(({ value }) => value);
  const inCategory = (category: string) =>
    offeredTiles()
      .filter((info) => info.category === category)
      .map(({ kind }) => kind);
  const groups = query.trim()
    ? [{ title: found.length > 0 ? "Matches" : "No tile matches", kinds: found }]
    : Object.entries(CATEGORIES)
        .map(([category, { title }]) => ({ title, kinds: inCategory(category) }))
        .filter(({ kinds }) => kinds.length > 0);

  function backToCanvas() {
    setQuery("");
    focusCanvas();
  }

  return (
    <aside className="palette" aria-label="Tiles">
      <SearchInput
        label="Search tiles"
        value={query}
        onChange={setQuery}
        onKeyDown={({ key }) => {
          const best = query.trim() && found[0];
          if (key === "Enter" && best) addTile(tab, best, placementBySelection(tab, best));
          else if (key !== "Escape") return;
          backToCanvas();
        }}
      />
      <div className="palette-groups">
        {groups.map(({ title, kinds }) => (
          <section key={title}>
            <h2 className="eyebrow">{title}</h2>
            <ul>
              {kinds.map((kind) => (
                <Entry key={kind} kind={kind} onAdded={backToCanvas} />
              ))}
            </ul>
          </section>
        ))}
      </div>
    </aside>
  );
}
