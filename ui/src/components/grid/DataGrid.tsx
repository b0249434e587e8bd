import { ArrowDownWideNarrow, ArrowUpNarrowWide, Copy, X } from "lucide-react";
import {
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
  useEffect,
  useId,
  useMemo,
  useRef,
  useState,
} from "react";
import { clipboard } from "../../platform";
import { type Column, isNumeric } from "../columnTypes";
import { formatCount, messageOf } from "../format";
import { ContextMenu, type MenuItems } from "../Menu";
import type { ScreenPoint } from "../Popover";
import { showError } from "../toast";
import { BodyCell, type ColumnMark, HeaderCell } from "./cells";
import { edgeBefore, fittedWidth, NARROWEST, WIDEST } from "./columnWidths";
import { type CellAddress, rangeOf, type Selection, textOfRange } from "./selection";
import { BlockCache, type Cell, type RowSource } from "./source";
import { useScrolling } from "./useScrolling";
import "./grid.css";

export type { ColumnMark };

export interface GridSort {
  column: string;
  descending: boolean;
}

interface DataGridProps {
  label: string;
  source: RowSource;
  /** The grid only shows the order: the source must give its rows sorted. */
  sort?: GridSort;
  onSort?: (sort: GridSort | undefined) => void;
  /** Text to mark in the cells. */
  sought?: string;
  /** Each new object selects that cell and brings it into sight. */
  cursor?: CellAddress;
  /** Marked columns are brought into sight. */
  marks?: ReadonlyMap<string, ColumnMark>;
  chosenColumn?: string;
  onChooseColumn?: (name: string | undefined) => void;
  /** More entries for a column's menu. `value` is that of the selected cell, if it is in the column. */
  columnMenu?: (column: Column, value: Cell | undefined) => MenuItems;
  /** Drawn under a column's name. */
  columnDetail?: (column: Column, index: number) => ReactNode;
  /** Shown under the headings when there are no rows. */
  empty?: string;
}

const ROW_HEIGHT = 26;
const NAME_HEIGHT = 30;
const DETAIL_HEIGHT = 28;

const between = (start: number, end: number) =>
  Array.from({ length: Math.max(0, end - start) }, (_, step) => start + step);
const clamp = (value: number, count: number) => Math.max(0, Math.min(count - 1, value));

/** The first and last of the columns that most deserve to be in sight, or -1 twice. */
function notedColumns(columns: readonly Column[], marks: DataGridProps["marks"], chosen: string | undefined) {
  const tests: ((column: Column) => boolean)[] = [
    ({ name }) => name === chosen,
    ({ name }) => marks?.get(name) === "added",
    ({ name }) => marks?.get(name) === "changed",
  ];
  const isNoted = tests.find((test) => columns.some(test)) ?? (() => false);
  return [columns.findIndex(isNoted), columns.findLastIndex(isNoted)] as const;
}

/** A read-only table that draws only the cells in sight, so rows and columns cost nothing. It fills its flex parent. */
export function DataGrid(props: DataGridProps) {
  const {
    label,
    source,
    sort,
    onSort,
    sought = "",
    marks,
    chosenColumn,
    onChooseColumn,
    columnDetail,
  } = props;
  const { columns, rowCount } = source;
  const cache = BlockCache.of(source);
  const focusId = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [widths, setWidths] = useState<ReadonlyMap<string, number>>(new Map());
  const [selection, setSelection] = useState<Selection>();
  const [menu, setMenu] = useState<{ at: ScreenPoint; column: number }>();
  const [loaded, setLoaded] = useState<{ source: RowSource; error?: string }>();

  const headerHeight = NAME_HEIGHT + (columnDetail ? DETAIL_HEIGHT : 0);
  const gutter = Math.max(44, formatCount(rowCount).length * 7 + 18);
  const { size, top, left, elementHeight, scrollTo, onScroll } = useScrolling(
    scroller,
    headerHeight + rowCount * ROW_HEIGHT,
  );

  const hasFirstRows = cache.cell(0, 0) !== undefined;
  // biome-ignore lint/correctness/useExhaustiveDependencies: the first rows decide the fitted widths
  const edges = useMemo(() => {
    let edge = gutter;
    const rightEdges = columns.map(({ name }, index) => {
      edge += widths.get(name) ?? fittedWidth(source, cache, index, columnDetail ? 132 : 96);
      return edge;
    });
    return [gutter, ...rightEdges];
  }, [source, widths, gutter, hasFirstRows]);
  const leftOf = (column: number) => edges[column] ?? 0;
  const widthOf = (column: number) => leftOf(column + 1) - leftOf(column);

  const rowStart = Math.floor(top / ROW_HEIGHT);
  const rowEnd = Math.min(rowCount, Math.ceil((top + size.height - headerHeight) / ROW_HEIGHT));
  const columnStart = Math.max(0, edgeBefore(edges, left + gutter) - 1);
  const columnEnd = Math.min(columns.length, edgeBefore(edges, left + size.width) + 2);
  const shownColumns = between(columnStart, columnEnd);

  useEffect(() => {
    const range = {
      rowStart: Math.max(0, rowStart - 16),
      rowEnd: rowEnd + 16,
      columnStart,
      columnEnd: columnEnd + 8,
    };
    let isCurrent = true;
    BlockCache.of(source)
      .load(range)
      ?.then(
        () => isCurrent && setLoaded({ source }),
        (error) => isCurrent && setLoaded({ source, error: messageOf(error) }),
      );
    return () => {
      isCurrent = false;
    };
  }, [source, rowStart, rowEnd, columnStart, columnEnd]);

  const chosenIndex = columns.findIndex(({ name }) => name === chosenColumn);
  // Letting go of a chosen column is no reason to leave it.
  const hadChoice = useRef(false);
  const [firstNoted, lastNoted] = useMemo(
    () => notedColumns(columns, marks, chosenColumn),
    [columns, marks, chosenColumn],
  );
  // biome-ignore lint/correctness/useExhaustiveDependencies: other changes must leave the user's scrolling alone
  useEffect(() => {
    const wasChosen = hadChoice.current;
    hadChoice.current = chosenColumn !== undefined;
    if (firstNoted < 0 || size.width === 0 || (wasChosen && !hadChoice.current)) return;
    const wanted = leftShowing(firstNoted, lastNoted);
    if (wanted !== left) scrollTo(top, wanted);
  }, [firstNoted, lastNoted, chosenColumn !== undefined && size.width, size.width > 0]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: only a new cursor moves the selection
  useEffect(() => {
    if (!props.cursor) return;
    select(props.cursor, false);
    reveal(props.cursor);
  }, [props.cursor]);

  const selected =
    selection && selection.focus.row < rowCount && selection.focus.column < columns.length
      ? selection
      : undefined;
  const range = selected && rangeOf(selected);

  /** The nearest offset that shows these columns, or as many from the first as fit. */
  function leftShowing(first: number, last: number) {
    return Math.min(leftOf(first) - gutter, Math.max(left, leftOf(last + 1) - size.width));
  }

  function reveal({ row, column }: CellAddress) {
    const rowTop = row * ROW_HEIGHT;
    scrollTo(
      Math.min(rowTop, Math.max(top, rowTop + ROW_HEIGHT + headerHeight - size.height)),
      leftShowing(column, column),
    );
  }

  function select(focus: CellAddress, extend: boolean) {
    setSelection({ anchor: extend && selected ? selected.anchor : focus, focus });
  }

  function cellAt(event: MouseEvent): CellAddress | undefined {
    const box = event.currentTarget.getBoundingClientRect();
    const row = Math.floor((event.clientY - box.top + top) / ROW_HEIGHT);
    const column = edgeBefore(edges, event.clientX - box.left);
    return row < rowCount && column < columns.length ? { row, column } : undefined;
  }

  function copy(copied = range) {
    if (copied) textOfRange(source, copied).then(clipboard.write).catch(showError);
  }

  const resize = (name: string, width: number) => setWidths(new Map(widths).set(name, width));

  function onKeyDown(event: KeyboardEvent) {
    if (event.target !== event.currentTarget) return;
    const { row, column } = selected?.focus ?? { row: rowStart, column: 0 };
    const isFar = event.ctrlKey || event.metaKey;
    const [page, leap] = [Math.max(1, rowEnd - rowStart - 1), isFar ? Infinity : selected ? 1 : 0];
    const steps: Record<string, [number, number]> = {
      ArrowDown: [leap, 0],
      ArrowUp: [-leap, 0],
      ArrowRight: [0, leap],
      ArrowLeft: [0, -leap],
      PageDown: [page, 0],
      PageUp: [-page, 0],
      Home: [isFar ? -Infinity : 0, -Infinity],
      End: [isFar ? Infinity : 0, Infinity],
    };
    const step = steps[event.key];
    const name = columns[column]?.name ?? "";

    if (step?.[1] && event.altKey) {
      resize(name, Math.max(NARROWEST, Math.min(WIDEST, widthOf(column) + Math.sign(step[1]) * 24)));
    } else if (step) {
      const focus = { row: clamp(row + step[0], rowCount), column: clamp(column + step[1], columns.length) };
      select(focus, event.shiftKey);
      reveal(focus);
    } else if (isFar && event.key === "c") {
      copy();
    } else if (isFar && event.key === "a") {
      setSelection({
        anchor: { row: rowCount - 1, column: columns.length - 1 },
        focus: { row: 0, column: 0 },
      });
    } else if (event.key === " ") {
      onChooseColumn?.(name === chosenColumn ? undefined : name);
    } else if (event.key === "Enter" || event.key === "ContextMenu") {
      const box = event.currentTarget.getBoundingClientRect();
      setMenu({ at: { x: box.left + leftOf(column) - left, y: box.top + NAME_HEIGHT }, column });
    } else {
      return;
    }
    event.preventDefault();
  }

  function menuItems(index: number): MenuItems {
    const column = columns[index];
    if (!column) return [];
    const value = selected?.focus.column === index ? cache.cell(selected.focus.row, index) : undefined;
    const sortBy = (descending: boolean) => () => onSort?.({ column: column.name, descending });
    const whole = { rowStart: 0, rowEnd: rowCount, columnStart: index, columnEnd: index + 1 };
    return [
      onSort && { label: "Sort ascending", icon: ArrowUpNarrowWide, onSelect: sortBy(false) },
      onSort && { label: "Sort descending", icon: ArrowDownWideNarrow, onSelect: sortBy(true) },
      sort && { label: "Clear sort", icon: X, onSelect: () => onSort?.(undefined) },
      "separator",
      ...(props.columnMenu?.(column, value) ?? []),
      "separator",
      range && { label: "Copy selection", icon: Copy, onSelect: () => copy() },
      { label: "Copy column", icon: Copy, onSelect: () => copy(whole) },
    ];
  }

  function chooseHeading({ name }: Column) {
    if (onChooseColumn) return onChooseColumn(name === chosenColumn ? undefined : name);
    if (sort?.column !== name) return onSort?.({ column: name, descending: false });
    onSort?.(sort.descending ? undefined : { column: name, descending: true });
  }

  const isFocusShown =
    selected &&
    selected.focus.row >= rowStart &&
    selected.focus.row < rowEnd &&
    shownColumns.includes(selected.focus.column);
  const error = loaded?.source === source ? loaded.error : undefined;
  return (
    <div className="grid-frame">
      <div
        ref={scroller}
        role="grid"
        className="grid"
        tabIndex={0}
        aria-label={label}
        aria-rowcount={rowCount + 1}
        aria-colcount={columns.length}
        aria-activedescendant={isFocusShown ? focusId : undefined}
        onScroll={onScroll}
        onKeyDown={onKeyDown}
      >
        <div className="grid-content" style={{ width: leftOf(columns.length), height: elementHeight }}>
          <div className="grid-window" style={{ height: Math.min(size.height, elementHeight) }}>
            {/* biome-ignore lint/a11y/useFocusableInteractive: the grid holds the focus */}
            <div role="row" aria-rowindex={1} className="grid-header" style={{ height: headerHeight }}>
              <div className="grid-gutter" style={{ width: gutter }} aria-hidden />
              {shownColumns.map((index) => {
                const column = columns[index] as Column;
                const order = sort?.descending ? "descending" : "ascending";
                return (
                  <HeaderCell
                    key={column.name}
                    column={column}
                    index={index}
                    left={leftOf(index)}
                    width={widthOf(index)}
                    mark={marks?.get(column.name)}
                    order={sort?.column === column.name ? order : undefined}
                    isChosen={index === chosenIndex}
                    detail={columnDetail?.(column, index)}
                    onChoose={() => chooseHeading(column)}
                    onMenu={(at) => setMenu({ at, column: index })}
                    onResize={(width) => resize(column.name, width)}
                  />
                );
              })}
            </div>
            <div
              role="rowgroup"
              className="grid-body"
              onPointerDown={(event) => {
                const cell = cellAt(event);
                if (cell && event.button === 0) select(cell, event.shiftKey);
              }}
              onPointerMove={(event) => {
                const cell =
                  event.buttons === 1 && document.activeElement === scroller.current && cellAt(event);
                if (cell) select(cell, true);
              }}
              onContextMenu={(event) => {
                event.preventDefault();
                const cell = cellAt(event);
                if (!cell) return;
                if (!(event.target as Element).closest("[aria-selected=true]")) select(cell, false);
                setMenu({ at: { x: event.clientX, y: event.clientY }, column: cell.column });
              }}
            >
              {between(rowStart, rowEnd).map((row) => (
                // biome-ignore lint/a11y/useFocusableInteractive: the grid holds the focus
                <div
                  key={row}
                  role="row"
                  aria-rowindex={row + 2}
                  className="grid-row"
                  style={{ top: row * ROW_HEIGHT - top }}
                >
                  <div className="grid-gutter" style={{ width: gutter }} aria-hidden>
                    {formatCount(row + 1)}
                  </div>
                  {shownColumns.map((column) => (
                    <BodyCell
                      key={column}
                      id={
                        selected?.focus.row === row && selected.focus.column === column ? focusId : undefined
                      }
                      value={cache.cell(row, column)}
                      column={column}
                      left={leftOf(column)}
                      width={widthOf(column)}
                      isNumeric={isNumeric((columns[column] as Column).type)}
                      isMarked={column === chosenIndex}
                      isSelected={
                        !!range &&
                        row >= range.rowStart &&
                        row < range.rowEnd &&
                        column >= range.columnStart &&
                        column < range.columnEnd
                      }
                      sought={sought}
                    />
                  ))}
                </div>
              ))}
            </div>
          </div>
        </div>
      </div>
      {(error || rowCount === 0) && (
        <p className="grid-message" style={{ top: headerHeight }} role={error ? "alert" : undefined}>
          {error ?? props.empty ?? "No rows"}
        </p>
      )}
      {menu && (
        <ContextMenu
          at={menu.at}
          items={menuItems(menu.column)}
          onClose={() => setMenu(undefined)}
          returnFocus={() => scroller.current?.focus()}
        />
      )}
    </div>
  );
}
