/** What each column holds: a small chart under its name, and the full account when it is chosen. */

import { X } from "lucide-react";
import { useRef, useState } from "react";
import {
  COLUMN_TYPES,
  type Column,
  formatCompact,
  formatCount,
  IconButton,
  messageOf,
  plural,
  Spinner,
  TypeIcon,
} from "../../components";
import { backend, type Profile } from "../../platform";
import { pause, task, useWork } from "../tasks";
import type { Rows } from "./useRows";

/** Long enough that typing and scrolling start no work that they would cancel. */
const GLANCE_DELAY = 350;

const known = new WeakMap<Rows, Map<number, Profile>>();

/** The charts in the headings are worked out one at a time, which leaves a core for the next edit. */
let lastGlance: Promise<unknown> = Promise.resolve();

function useProfile(rows: Rows, column: number, isUrgent: boolean): Profile | string | undefined {
  const [failure, setFailure] = useState<{ rows: Rows; message: string }>();
  const [, setArrived] = useState<Profile>();

  useWork(
    async (signal) => {
      async function load() {
        const profile =
          known.get(rows)?.get(column) ??
          (await task(signal, (task) => backend.profileColumn(task, rows.preview, column)));
        known.set(rows, (known.get(rows) ?? new Map()).set(column, profile));
        setArrived(profile);
      }
      if (known.get(rows)?.has(column)) return;
      if (!isUrgent) await pause(signal, GLANCE_DELAY);

      const loading = (isUrgent ? load() : lastGlance.then(load)).catch((error) => {
        if (!signal.aborted) setFailure({ rows, message: messageOf(error) });
      });
      if (!isUrgent) lastGlance = loading;
    },
    [rows, column, isUrgent],
  );

  return known.get(rows)?.get(column) ?? (failure?.rows === rows ? failure.message : undefined);
}

function share(count: number, of: number): string {
  const percent = (100 * count) / Math.max(1, of);
  if (count > 0 && percent < 1) return "<1%";
  return count < of && percent > 99 ? ">99%" : `${Math.round(percent)}%`;
}

function Histogram({ bars }: { bars: Profile["histogram"] }) {
  const tallest = Math.max(1, ...bars.map(({ count }) => count));
  const outline = bars.map(
    ({ count }, index) => `M${index * 10},100v-${count && Math.max(6, (100 * count) / tallest)}h8.5V100z`,
  );
  return (
    <svg
      className="histogram"
      viewBox={`0 0 ${bars.length * 10} 100`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Histogram"
    >
      <path d={outline.join("")} />
    </svg>
  );
}

export function ColumnGlance({ rows, column }: { rows: Rows; column: number }) {
  const fresh = useProfile(rows, column, false);
  // The chart of the rows before stays, faded, so that typing does not make the headings blink.
  const latest = useRef(fresh);
  latest.current = fresh ?? latest.current;
  const profile = latest.current;
  if (typeof profile !== "object" || profile.rows === 0) return null;

  const { histogram, distinct, nulls } = profile;
  return (
    <span className="glance" aria-hidden={!fresh}>
      {histogram.length > 0 ? (
        <Histogram bars={histogram} />
      ) : (
        <span className="truncate">{formatCompact(distinct)} distinct</span>
      )}
      {nulls > 0 && <span className="glance-nulls">{share(nulls, profile.rows)} null</span>}
    </span>
  );
}

function Figures({ profile: { rows, nulls, distinct, min, max, histogram, top } }: { profile: Profile }) {
  const figures = [
    ["Nulls", `${formatCount(nulls)} (${share(nulls, rows)})`],
    ["Distinct", formatCount(distinct)],
    ["Lowest", min === "" ? "(empty)" : min],
    ["Highest", max === "" ? "(empty)" : max],
  ].filter(([, value]) => value !== null);

  return (
    <>
      <dl className="profile-figures selectable">
        {figures.map(([name, value]) => (
          <div key={name}>
            <dt className="muted">{name}</dt>
            <dd className="truncate" title={value ?? undefined}>
              {value}
            </dd>
          </div>
        ))}
      </dl>
      {histogram.length > 0 ? (
        <div className="profile-histogram">
          <Histogram bars={histogram} />
          <div>
            {histogram.map(({ label, count }, index) => (
              <span key={index} title={count > 0 ? `${label}: ${plural(count, "row")}` : undefined} />
            ))}
          </div>
        </div>
      ) : (
        <ul className="profile-top" aria-label="Commonest values">
          {top.map(({ label, count }) => (
            <li key={label} style={{ backgroundSize: `${(100 * count) / (top[0]?.count ?? 1)}% 100%` }}>
              <span className={label ? "grow truncate selectable" : "grow muted"}>{label || "(empty)"}</span>
              <span className="muted">{formatCount(count)}</span>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}

export function ColumnProfile({ rows, index, onClose }: { rows: Rows; index: number; onClose: () => void }) {
  const { name, type } = rows.summary.columns[index] as Column;
  const profile = useProfile(rows, index, true);

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
    <section className="profile" aria-label="Column profile" tabIndex={0}>
      <header className="row">
        <TypeIcon type={type} />
        <h3 className="truncate">{name}</h3>
        <span className="grow truncate muted">
          {COLUMN_TYPES[type].label}
          {rows.summary.isSample && ", in the sample"}
        </span>
        <IconButton label="Close profile" size="small" icon={X} onClick={onClose} />
      </header>
      {typeof profile === "object" ? (
        <Figures profile={profile} />
      ) : (
        <p className="muted">{profile ?? <Spinner />}</p>
      )}
    </section>
  );
}
