import { ArrowDown, ArrowUp, ChevronDown } from "lucide-react";
import { memo, type ReactNode } from "react";
import { COLUMN_TYPES, type Column, TypeIcon } from "../columnTypes";
import { Splitter } from "../layout";
import type { ScreenPoint } from "../Popover";
import { NARROWEST, WIDEST } from "./columnWidths";
import type { Cell } from "./source";

const LONGEST_SHOWN = 500;

function marked(text: string, sought: string): ReactNode {
  const start = sought ? text.toLowerCase().indexOf(sought.toLowerCase()) : -1;
  if (start < 0) return text;
  return (
    <>
      {text.slice(0, start)}
      <mark>{text.slice(start, start + sought.length)}</mark>
      {text.slice(start + sought.length)}
    </>
  );
}

interface BodyCellProps {
  value: Cell | undefined;
  column: number;
  left: number;
  width: number;
  isNumeric: boolean;
  isMarked: boolean;
  isSelected: boolean;
  /** Set on the cell that has the focus. */
  id: string | undefined;
  sought: string;
}

export const BodyCell = memo(function BodyCell(props: BodyCellProps) {
  const { value, column, left, width, isNumeric, isMarked, isSelected, id, sought } = props;
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: the grid holds the focus and names its active cell
    <div
      id={id}
      role="gridcell"
      className="grid-cell"
      style={{ left, width }}
      aria-colindex={column + 1}
      aria-selected={isSelected}
      data-numeric={isNumeric || undefined}
      data-marked={isMarked || undefined}
      data-null={value === null || undefined}
      data-space-before={value?.startsWith(" ") || undefined}
      data-space-after={(value?.endsWith(" ") && value.trim() !== "") || undefined}
    >
      {value === null ? "null" : marked(value?.slice(0, LONGEST_SHOWN).replace(/\r?\n/g, "↵") ?? "", sought)}
    </div>
  );
});

export type ColumnMark = "added" | "changed";

interface HeaderCellProps {
  column: Column;
  index: number;
  left: number;
  width: number;
  mark?: ColumnMark;
  order?: "ascending" | "descending";
  isChosen: boolean;
  detail?: ReactNode;
  onChoose: () => void;
  onMenu: (at: ScreenPoint) => void;
  onResize: (width: number) => void;
}

export function HeaderCell(props: HeaderCellProps) {
  const { column, index, left, width, mark, order, isChosen, detail, onChoose, onMenu, onResize } = props;
  const title = [column.name, COLUMN_TYPES[column.type].label, mark && `${mark} by this tile`].filter(
    Boolean,
  );
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: its buttons take the focus
    <div
      role="columnheader"
      className="grid-heading"
      style={{ left, width }}
      aria-label={column.name}
      aria-colindex={index + 1}
      aria-sort={order}
      aria-selected={isChosen}
      data-mark={mark}
      onContextMenu={(event) => {
        event.preventDefault();
        onMenu({ x: event.clientX, y: event.clientY });
      }}
    >
      <button
        type="button"
        className="grid-heading-face"
        tabIndex={-1}
        title={title.join(" · ")}
        onClick={onChoose}
      >
        <span className="grid-heading-name">
          <TypeIcon type={column.type} />
          <span className="truncate">{column.name}</span>
          {order && (order === "ascending" ? <ArrowUp aria-hidden /> : <ArrowDown aria-hidden />)}
        </span>
        {detail}
      </button>
      <button
        type="button"
        className="grid-heading-menu"
        tabIndex={-1}
        aria-label={`Menu of ${column.name}`}
        onClick={(event) => {
          const { left, bottom } = event.currentTarget.getBoundingClientRect();
          onMenu({ x: left, y: bottom });
        }}
      >
        <ChevronDown aria-hidden />
      </button>
      <Splitter
        label={`Width of ${column.name}`}
        edge="right"
        tabIndex={-1}
        size={width}
        min={NARROWEST}
        max={WIDEST}
        onResize={onResize}
      />
    </div>
  );
}
