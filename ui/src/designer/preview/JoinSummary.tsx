import { TriangleAlert } from "lucide-react";
import { useState } from "react";
import { Badge, formatCount, plural } from "../../components";
import { backend, type JoinMatches } from "../../platform";
import { useTab } from "../tab";
import { task, useWork } from "../tasks";
import type { Rows } from "./useRows";

function Side({ name, matched, unmatched }: { name: string; matched: number; unmatched: number }) {
  return (
    <p className="join-side">
      <strong>{name}</strong>
      <span className="join-bar" aria-hidden>
        <span style={{ flex: matched }} />
        <span style={{ flex: unmatched }} />
      </span>
      <span>{formatCount(matched)} matched,</span>
      <span data-unmatched={unmatched > 0 || undefined}>{formatCount(unmatched)} unmatched</span>
    </p>
  );
}

/** How the two sides of a join met, for the rows on show. */
export function JoinSummary({ rows }: { rows: Rows }) {
  const tab = useTab();
  const [matches, setMatches] = useState<JoinMatches | null>(null);

  useWork(
    async (signal) => {
      const [flow, depth] = [tab.getState().flow.id, rows.summary.isSample ? "sample" : "full"] as const;
      // The flow may have changed since these rows were made; the preview that follows will say what is wrong.
      const found = await task(signal, (task) =>
        backend.matchJoin({ flow, task }, rows.of.tile, depth),
      ).catch(() => null);
      if (!signal.aborted) setMatches(found);
    },
    [tab, rows],
  );

  // A lookup repeats right rows by design. Repeated left rows are what inflates totals.
  const isMultiplying = matches && matches.pairs > matches.leftMatched;
  return (
    <div className="join-summary" role="group" aria-label="Join matches">
      {matches && (
        <>
          <Side name="Left" matched={matches.leftMatched} unmatched={matches.leftUnmatched} />
          <Side name="Right" matched={matches.rightMatched} unmatched={matches.rightUnmatched} />
          {matches.isSample && <Badge>In the sample</Badge>}
          {isMultiplying && (
            <Badge tone="warning">
              <TriangleAlert aria-hidden />
              Multiplies rows: {plural(matches.leftMatched, "left row")} become {formatCount(matches.pairs)}
            </Badge>
          )}
        </>
      )}
    </div>
  );
}
