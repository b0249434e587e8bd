import { TriangleAlert } from "lucide-react";
import { useState } from "react";
import { Badge, formatCount, plural, Tooltip } from "../../components";
import { backend, type JoinMatches, type TileSettings } from "../../platform";
import { addBeside } from "../building";
import { type Tab, useTab } from "../tab";
import { task, useWork } from "../tasks";
import type { Rows } from "./useRows";

type SideName = "Left" | "Right";

/** Adds a Split Join that matches as the join does, and gives only one side's unmatched rows. */
function addUnmatched(tab: Tab, id: string, side: SideName) {
  const join = tab.getState().tiles.get(id);
  if (join?.settings?.type !== "MergeJoin" && join?.settings?.type !== "SplitJoin") return;

  const { keys1, keys2, on, inlay } = join.settings;
  const settings: TileSettings = {
    type: "SplitJoin",
    step1: join.wires[0]?.tile ?? "",
    step2: join.wires[1]?.tile ?? "",
    keys1,
    keys2,
    on,
    inlay,
    schemaModification1: [],
    schemaModification2: [],
    innerTable: "",
    leftAntiTable: side === "Left" ? "Left only" : "",
    rightAntiTable: side === "Right" ? "Right only" : "",
  };
  addBeside(tab, join, settings, `Unmatched ${side.toLowerCase()} rows`);
}

interface SideProps {
  join: string;
  name: SideName;
  matched: number;
  unmatched: number;
}

function Side({ join, name, matched, unmatched }: SideProps) {
  const tab = useTab();
  return (
    <p className="join-side">
      <strong>{name}</strong>
      <span className="join-bar" aria-hidden>
        <span style={{ flex: matched }} />
        <span style={{ flex: unmatched }} />
      </span>
      <span>{formatCount(matched)} matched,</span>
      {unmatched === 0 ? (
        <span>0 unmatched</span>
      ) : (
        <Tooltip text="Add a tile that shows these rows">
          <button type="button" onClick={() => addUnmatched(tab, join, name)}>
            {formatCount(unmatched)} unmatched
          </button>
        </Tooltip>
      )}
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
          <Side
            join={rows.of.tile}
            name="Left"
            matched={matches.leftMatched}
            unmatched={matches.leftUnmatched}
          />
          <Side
            join={rows.of.tile}
            name="Right"
            matched={matches.rightMatched}
            unmatched={matches.rightUnmatched}
          />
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
