/** The rows of a dataset that one user sees, and why those. */

import { Eye } from "lucide-react";
import { useMemo, useState } from "react";
import { DataGrid, EmptyState, formatCount, Notice, plural, rowsInMemory, useLoaded } from "../components";
import { backend, type Dataset, type SeenRows } from "../platform";
import { UserPicker } from "./pickers";
import "./people.css";

const SHOWN_ROWS = 1000;

/** Without `needsRows` they are only counted. A new `stamp` reads them again. */
export function useSeenRows(
  user: number | null,
  { id, version }: Dataset,
  needsRows: boolean,
  stamp?: string,
) {
  return useLoaded(
    async () => (user ? backend.rowsSeenBy(user, id, needsRows ? SHOWN_ROWS : 0) : undefined),
    [user, id, version, needsRows, stamp],
  );
}

export const countSeen = ({ rows, allRows }: SeenRows) => `${formatCount(rows)} of ${plural(allRows, "row")}`;

export function explainSeen({ policies, isPdpEnabled }: SeenRows): string {
  if (!isPdpEnabled) return "Row policies are off.";
  if (!policies) return "Row policies do not limit owners, admins and those who manage datasets.";
  if (policies.length === 0) return "No policy names them or a group of theirs.";
  return `Through ${policies.map((name) => `“${name}”`).join(", ")}.`;
}

export function SeenGrid({ seen, error }: { seen?: SeenRows; error?: string }) {
  const grid = seen?.firstRows;
  const source = useMemo(() => grid && rowsInMemory(grid.columns, grid.rows), [grid]);
  if (error) return <Notice tone="error">{error}</Notice>;
  if (!seen || !source) return null;
  return (
    <>
      <p className="people-seen-summary" role="status">
        <strong>{countSeen(seen)}.</strong> {explainSeen(seen)}
        {seen.rows > SHOWN_ROWS && ` The first ${formatCount(SHOWN_ROWS)} are shown.`}
      </p>
      <DataGrid label="Rows seen" source={source} />
    </>
  );
}

/** For a dataset's own page. */
export function ViewDatasetAs({ dataset }: { dataset: Dataset }) {
  const [user, setUser] = useState<number | null>(null);
  const { value, error } = useSeenRows(user, dataset, true);
  return (
    <div className="people-seen">
      <div className="people-seen-user">
        <UserPicker label="User to view as" placeholder="Choose a user…" value={user} onChange={setUser} />
      </div>
      <SeenGrid seen={value} error={error} />
      {!user && (
        <EmptyState icon={Eye} title="See it as someone else">
          Choose a user to see the rows that their policies give them. Add users on the People page.
        </EmptyState>
      )}
    </div>
  );
}
