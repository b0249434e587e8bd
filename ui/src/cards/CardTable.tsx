import { ArrowDown, ArrowUp, ChevronLeft, ChevronRight } from "lucide-react";
import { IconButton } from "../components/Button";
import { isNumeric } from "../components/columnTypes";
import { formatCount, plural } from "../components/format";
import type { CardColumn, CardData, CardOrder } from "../platform";
import { type Cell, formatCell } from "./format";
import { areSame, filtersOf, type Picking } from "./picking";

export const PAGE_ROWS = 100;

export interface TablePlace {
  offset: number;
  order: CardOrder | null;
}

interface CardTableProps {
  title: string;
  data: CardData;
  place: TablePlace;
  /** Without it, the table shows all its rows in their own order. */
  onMove?: (place: TablePlace) => void;
  picking?: Picking;
}

/** Ascending, descending, then the card's own order again. */
function nextOrder(order: CardOrder | null, field: number): CardOrder | null {
  if (order?.field !== field) return { field, isDescending: false };
  return order.isDescending ? null : { field, isDescending: true };
}

export function CardTable({ title, data, place, onMove, picking }: CardTableProps) {
  const { columns, rows, rowCount, totals } = data;
  const { offset, order } = place;
  const alignment = (column: CardColumn) => (isNumeric(column.type) ? "card-amount" : undefined);
  const Arrow = order?.isDescending ? ArrowDown : ArrowUp;
  const firstTotal = columns.length - (totals?.length ?? 0);

  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keys must be able to scroll it */}
      <div key={offset} className="card-rows" tabIndex={0} role="group" aria-label={`Rows of ${title}`}>
        <table className="selectable" aria-label={title}>
          <thead>
            <tr>
              {columns.map((column, field) => (
                <th
                  key={field}
                  className={alignment(column)}
                  aria-sort={
                    order?.field === field ? (order.isDescending ? "descending" : "ascending") : undefined
                  }
                >
                  <button
                    type="button"
                    disabled={!onMove}
                    onClick={() => onMove?.({ offset: 0, order: nextOrder(order, field) })}
                  >
                    {column.name}
                    {order?.field === field && <Arrow aria-hidden />}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, index) => (
              <tr key={index}>
                {columns.map((column, field) => (
                  <td key={field} className={alignment(column)}>
                    <CellText cell={row[field] ?? null} column={column} picking={picking} />
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
          {totals && (
            <tfoot>
              <tr>
                <th colSpan={firstTotal}>All</th>
                {columns.slice(firstTotal).map((column, index) => (
                  <td key={index} className={alignment(column)}>
                    <CellText cell={totals[index] ?? null} column={column} />
                  </td>
                ))}
              </tr>
            </tfoot>
          )}
        </table>
      </div>
      {onMove && rowCount > PAGE_ROWS && (
        <footer className="card-pager">
          <span className="muted small">
            {formatCount(offset + 1)}–{formatCount(offset + rows.length)} of {plural(rowCount, "row")}
          </span>
          <IconButton
            icon={ChevronLeft}
            size="small"
            label="Previous page"
            disabled={offset === 0}
            onClick={() => onMove({ order, offset: Math.max(0, offset - PAGE_ROWS) })}
          />
          <IconButton
            icon={ChevronRight}
            size="small"
            label="Next page"
            disabled={offset + PAGE_ROWS >= rowCount}
            onClick={() => onMove({ order, offset: offset + PAGE_ROWS })}
          />
        </footer>
      )}
    </>
  );
}

function CellText({ cell, column, picking }: { cell: Cell; column: CardColumn; picking?: Picking }) {
  if (cell === null) return null;
  const text = formatCell(cell, column);
  if (!picking || !column.source || isNumeric(column.type)) return text;

  const filters = filtersOf([column], [cell]);
  return (
    <button
      type="button"
      aria-pressed={areSame(filters, picking.picked)}
      onClick={() => picking.onPick(filters)}
    >
      {text}
    </button>
  );
}
