/** A card, wherever it is shown: in an embed, on a dashboard being arranged, or in its own builder. */

import { CircleAlert } from "lucide-react";
import { type ComponentProps, type CSSProperties, type ReactNode, useState } from "react";
import { formatCount } from "../components/format";
import { useLoaded } from "../components/useLoaded";
import type { CardData, CardPage } from "../platform";
import { CardChart } from "./CardChart";
import { CardTable, PAGE_ROWS, type TablePlace } from "./CardTable";
import { type Look, MOST_SERIES, seriesOf } from "./chartOptions";
import { formatCell, formatHeadline } from "./format";
import type { Picking } from "./picking";
import "./cards.css";

interface CardFrameProps extends ComponentProps<"section"> {
  title: string;
  /** In columns and rows of a dashboard's grid. */
  size?: { width: number; height: number };
  /** Buttons beside the title. */
  actions?: ReactNode;
}

export function CardFrame({ title, size, actions, children, ...rest }: CardFrameProps) {
  const style = size && { gridColumn: `span ${size.width}`, gridRow: `span ${size.height}` };
  return (
    <section
      className="card-frame"
      aria-label={title}
      style={style}
      data-narrow={size && size.width <= 3}
      {...rest}
    >
      <header>
        <h2 className="grow truncate" title={title}>
          {title}
        </h2>
        <div className="card-actions">{actions}</div>
      </header>
      {children}
    </section>
  );
}

interface CardFaceProps {
  title: string;
  look: Look;
  load: (page: CardPage) => Promise<CardData>;
  /** Stands for what is asked. When it changes, a table goes back to its first page. */
  query: string;
  /** Changes when the same question may have a new answer. */
  revision: unknown;
  /** Shows a chart's numbers in its place. */
  isTabulated?: boolean;
  picking?: Picking;
}

export function CardFace({ title, look, load, query, revision, isTabulated, picking }: CardFaceProps) {
  const [moved, setMoved] = useState({ query, offset: 0, order: null as TablePlace["order"] });
  const offset = moved.query === query ? moved.offset : 0;
  const order = moved.order;

  // The look and the place travel with the rows, so that old rows are never drawn in a new shape.
  const { value, error, isLoading } = useLoaded(async () => {
    let place = { offset, order };
    let data = await load({ ...place, limit: PAGE_ROWS });
    if (offset > 0 && data.rows.length === 0) {
      place = { offset: 0, order };
      data = await load({ ...place, limit: PAGE_ROWS });
    }
    return { data, place, look };
  }, [query, revision, offset, order]);

  function body({ data, place, look }: NonNullable<typeof value>) {
    if (look.chart === "number") return <Headline data={data} title={title} />;
    if (data.rows.length === 0) return <p className="card-message muted">No rows</p>;
    if (look.chart === "table" || isTabulated) {
      const onMove =
        look.chart === "table" ? (place: TablePlace) => setMoved({ query, ...place }) : undefined;
      return <CardTable title={title} data={data} place={place} onMove={onMove} picking={picking} />;
    }
    return (
      <>
        <CardChart look={look} data={data} picking={picking} />
        <Omissions data={data} look={look} />
      </>
    );
  }

  return (
    <div className="card-face" aria-busy={isLoading}>
      {error && (
        <p className="card-message card-fault selectable" role="alert">
          <CircleAlert aria-hidden />
          {error}
        </p>
      )}
      {value && body(value)}
    </div>
  );
}

function Headline({ data: { columns, rows }, title }: { data: CardData; title: string }) {
  const [column, cell] = [columns[0], rows[0]?.[0] ?? null];
  if (!column) return null;
  const text = formatHeadline(cell, column);
  return (
    <p
      className="card-headline selectable"
      style={{ "--characters": text.length } as CSSProperties}
      title={`${column.name || title}: ${formatCell(cell, column)}`}
    >
      {text}
    </p>
  );
}

function Omissions({ data, look }: { data: CardData; look: Look }) {
  const seriesCount = look.chart === "pie" ? 1 : seriesOf(data).series.length;
  const notes = [
    data.rowCount > data.rows.length &&
      `${formatCount(data.rows.length)} of ${formatCount(data.rowCount)} points`,
    seriesCount > MOST_SERIES && `${MOST_SERIES} of ${formatCount(seriesCount)} series`,
    look.chart === "pie" && data.rows.some((row) => Number(row[1]) < 0) && "values above zero",
  ].filter(Boolean);
  return (
    notes.length > 0 && <p className="card-omissions muted small">Only {notes.join(" and ")} are drawn.</p>
  );
}
