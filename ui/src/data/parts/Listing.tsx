import type { ReactNode } from "react";
import "./parts.css";

interface ListingProps {
  label: string;
  /** An empty one is over buttons. */
  headings: string[];
  /** The headings that are over numbers, whose cells have the class `listing-number`. */
  numbers?: string[];
  children: ReactNode;
}

/** A table of a few things, each a row. It goes in an element of the class `detail-scroll`. */
export function Listing({ label, headings, numbers, children }: ListingProps) {
  return (
    <table className="table listing selectable" aria-label={label}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading} className={numbers?.includes(heading) ? "listing-number" : undefined}>
              {heading || <span className="unseen">Actions</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

/** The cell of a row's buttons. */
export function RowActions({ children }: { children: ReactNode }) {
  return (
    <td className="listing-tight">
      <span className="row listing-actions">{children}</span>
    </td>
  );
}
