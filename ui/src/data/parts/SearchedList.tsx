import type { ReactNode } from "react";
import { SearchInput } from "../../components";
import "./parts.css";

interface SearchedListProps {
  /** What is listed, as in "Datasets". */
  label: string;
  search: string;
  onSearch: (search: string) => void;
  isEmpty: boolean;
  children: ReactNode;
}

/** A sidebar's search box and list. It leaves room under itself for one fixed entry. */
export function SearchedList({ label, search, onSearch, isEmpty, children }: SearchedListProps) {
  const things = label.toLowerCase();
  return (
    <>
      <SearchInput label={`Search ${things}`} value={search} onChange={onSearch} />
      <nav className="searched-list" aria-label={label}>
        {children}
        {isEmpty && search && <p className="muted list-note">No {things} match.</p>}
      </nav>
    </>
  );
}
