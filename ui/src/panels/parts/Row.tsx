import { GripVertical, SlidersHorizontal, X } from "lucide-react";
import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from "react";
import { IconButton, useDisclosure } from "../../components";
import { Fault } from "./layout";

interface RowProps {
  /** Such as "formula 2". */
  name: string;
  path: string;
  index: number;
  head: ReactNode;
  body?: ReactNode;
  more?: ReactNode;
  usesMore: boolean;
  /** Absent where order means nothing. An index out of range is taken as the nearer end. */
  onMove?: (to: number) => void;
  onRemove: () => void;
}

export function Row({ name, path, index, head, body, more, usesMore, onMove, onRemove }: RowProps) {
  const [isOpen, toggle] = useDisclosure(usesMore);
  return (
    <li className="panel-row" aria-label={name} data-index={index}>
      <div className="panel-row-head">
        {onMove && <Grip name={name} index={index} onMove={onMove} />}
        <div className="grow">{head}</div>
        {more && (
          <IconButton
            label={`Options of ${name}`}
            icon={SlidersHorizontal}
            size="small"
            aria-expanded={isOpen}
            data-used={usesMore || undefined}
            onClick={toggle}
          />
        )}
        <IconButton label={`Remove ${name}`} icon={X} size="small" onClick={onRemove} />
      </div>
      {body}
      {more && isOpen && <div className="panel-row-more">{more}</div>}
      <Fault path={path} />
    </li>
  );
}

interface Drag {
  startY: number;
  /** The list's rows as they stood when the drag began. */
  rows: { element: HTMLElement; index: number; top: number }[];
}

function Grip({ name, index, onMove }: { name: string; index: number; onMove: (to: number) => void }) {
  const [drag, setDrag] = useState<Drag>();

  function onKeyDown(event: KeyboardEvent) {
    const to = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    onMove(to);
  }

  function start({ currentTarget, pointerId, clientY, button }: PointerEvent) {
    if (button !== 0) return;
    currentTarget.setPointerCapture(pointerId);
    const elements = currentTarget.closest("ol")?.querySelectorAll<HTMLElement>(":scope > li") ?? [];
    const rows = [...elements].map((element) => {
      const { top } = element.getBoundingClientRect();
      return { element, index: Number(element.dataset.index), top };
    });
    setDrag({ startY: clientY, rows });
  }

  const rowAt = (y: number) => drag?.rows.findLast(({ top }) => top <= y) ?? drag?.rows[0];

  /** Draws the drag as it is with the pointer at `y`, or ends it. */
  function draw(y?: number) {
    for (const row of drag?.rows ?? []) {
      const isHeld = y !== undefined && row.index === index;
      const isTarget = y !== undefined && row === rowAt(y);
      row.element.style.translate = isHeld && drag ? `0 ${y - drag.startY}px` : "";
      row.element.dataset.drag = isHeld ? "held" : isTarget ? (row.index < index ? "before" : "after") : "";
    }
    if (y === undefined) setDrag(undefined);
  }

  return (
    <button
      type="button"
      className="panel-grip"
      aria-label={`Move ${name}`}
      title="Drag, or press ↑ ↓ Home End"
      onKeyDown={onKeyDown}
      onPointerDown={start}
      onPointerMove={({ clientY }) => draw(clientY)}
      onPointerCancel={() => draw()}
      onPointerUp={({ clientY }) => {
        draw();
        onMove(rowAt(clientY)?.index ?? index);
      }}
    >
      <GripVertical aria-hidden />
    </button>
  );
}
