/** A card on a dashboard that is being arranged. Whatever a drag does, its menu does too. */

import { Ellipsis, Pencil, X } from "lucide-react";
import { type PointerEvent, useRef, useState } from "react";
import { CardFace, CardFrame } from "../../cards/CardFace";
import { IconButton, Menu } from "../../components";
import type { Content, Dataset, PlacedCard } from "../../platform";
import { showContent } from "../content";
import { drawCard } from "./shaping";

const GRID_COLUMNS = 12;
const [LEAST_SPAN, MOST_SPAN] = [2, 12];

const clamp = (span: number) => Math.max(LEAST_SPAN, Math.min(MOST_SPAN, Math.round(span)));

interface ArrangedCardProps {
  placed: PlacedCard;
  content: Content;
  datasets: Dataset[];
  index: number;
  count: number;
  onResize: (placed: PlacedCard) => void;
  onMove: (index: number) => void;
  onRemove: () => void;
}

export function ArrangedCard({
  placed,
  content,
  datasets,
  index,
  count,
  onResize,
  onMove,
  onRemove,
}: ArrangedCardProps) {
  const { definition, title } = content;
  const frame = useRef<HTMLElement>(null);
  const [drag, setDrag] = useState<{ x: number; y: number; from: PlacedCard; isResizing: boolean }>();
  const [target, setTarget] = useState<HTMLElement>();

  function grab(event: PointerEvent) {
    const grabbed = event.target as Element;
    const isResizing = grabbed.matches(".embeds-corner");
    const isTitle =
      frame.current?.contains(grabbed) && grabbed.closest("header") && !grabbed.closest("button");
    if (event.button !== 0 || !(isResizing || isTitle)) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ x: event.clientX, y: event.clientY, from: placed, isResizing });
  }

  function follow({ clientX, clientY }: PointerEvent) {
    const grid = frame.current?.parentElement;
    if (!drag || !grid) return;
    if (!drag.isResizing) {
      const under = document.elementFromPoint(clientX, clientY)?.closest<HTMLElement>(".card-frame");
      return aimAt(under && under !== frame.current ? under : undefined);
    }
    const style = getComputedStyle(grid);
    const gap = Number.parseFloat(style.columnGap);
    const width = clamp(drag.from.width + (clientX - drag.x) / ((grid.clientWidth + gap) / GRID_COLUMNS));
    const height = clamp(
      drag.from.height + (clientY - drag.y) / (Number.parseFloat(style.gridAutoRows) + gap),
    );
    if (width !== placed.width || height !== placed.height) onResize({ ...placed, width, height });
  }

  function aimAt(card: HTMLElement | undefined) {
    target?.removeAttribute("data-aimed");
    card?.setAttribute("data-aimed", "");
    setTarget(card);
  }

  function release() {
    if (target) onMove(Number(target.dataset.index));
    aimAt(undefined);
    setDrag(undefined);
  }

  const step = (label: string, side: "width" | "height", by: number) => ({
    label,
    disabled: clamp(placed[side] + by) === placed[side],
    onSelect: () => onResize({ ...placed, [side]: clamp(placed[side] + by) }),
  });
  const actions = (
    <Menu
      items={[
        definition.kind === "card" && {
          label: "Edit card",
          icon: Pencil,
          onSelect: () => showContent(content.id),
        },
        { label: "Remove from dashboard", icon: X, onSelect: onRemove },
        "separator",
        { label: "Move earlier", disabled: index === 0, onSelect: () => onMove(index - 1) },
        { label: "Move later", disabled: index === count - 1, onSelect: () => onMove(index + 1) },
        "separator",
        step("Wider", "width", 1),
        step("Narrower", "width", -1),
        step("Taller", "height", 1),
        step("Shorter", "height", -1),
      ]}
    >
      <IconButton icon={Ellipsis} label={`Arrange ${title}`} />
    </Menu>
  );

  return (
    <CardFrame
      ref={frame}
      title={title}
      size={placed}
      actions={actions}
      data-index={index}
      data-dragged={drag && !drag.isResizing}
      onPointerDown={grab}
      onPointerMove={follow}
      onPointerUp={release}
      onPointerCancel={release}
    >
      {definition.kind === "card" ? (
        <CardFace
          title={title}
          look={definition}
          load={(page) => drawCard(definition, page)}
          query={JSON.stringify(definition)}
          revision={datasets.find(({ id }) => id === definition.datasetId)?.version}
        />
      ) : (
        <p className="card-message muted">This app runs in the preview.</p>
      )}
      <div className="embeds-corner" />
    </CardFrame>
  );
}
