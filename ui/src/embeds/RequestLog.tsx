import { ChevronDown, ChevronUp, Eraser, ScrollText } from "lucide-react";
import { useState } from "react";
import { create } from "zustand";
import { Badge, Checkbox, classes, EmptyState, formatDuration, IconButton, SearchInput } from "../components";
import { usePolled } from "../data/polling";
import { backend, type LogEntry } from "../platform";
import "./requestLog.css";

const KEPT_ENTRIES = 1000;
const SHOWN_ENTRIES = 200;

/** A longer path or list of facts is cut to a line until it is asked for. */
const LONGEST_UNFOLDED = 110;

/** Newest first. */
const useLog = create<{ entries: LogEntry[]; lastId: number }>(() => ({ entries: [], lastId: 0 }));

async function fetchNewEntries() {
  const fetched = await backend.requestLog(useLog.getState().lastId);
  const { entries, lastId } = useLog.getState();
  const added = fetched.filter(({ id }) => id > lastId).reverse();
  if (added[0])
    useLog.setState({ entries: [...added, ...entries].slice(0, KEPT_ENTRIES), lastId: added[0].id });
}

const needsAttention = ({ status, warnings, domoNotes }: LogEntry) =>
  status >= 400 || warnings.length + domoNotes.length > 0;

interface RequestLogProps {
  filter?: (entry: LogEntry) => boolean;
  /** Says what will show here, while nothing does. */
  empty: string;
}

/** The instance's latest requests, live. It fills a column. */
export function RequestLog({ filter = () => true, empty }: RequestLogProps) {
  usePolled(fetchNewEntries);
  const [search, setSearch] = useState("");
  const [isAttentive, setAttentive] = useState(false);
  const entries = useLog(({ entries }) => entries).filter(filter);
  const wanted = search.trim().toLowerCase();
  const shown = entries
    .filter(
      (entry) =>
        (!isAttentive || needsAttention(entry)) &&
        JSON.stringify(Object.values(entry)).toLowerCase().includes(wanted),
    )
    .slice(0, SHOWN_ENTRIES);

  return (
    <div className="log">
      <div className="row log-tools">
        <SearchInput label="Search requests" value={search} onChange={setSearch} />
        <Checkbox label="Errors and notes" checked={isAttentive} onChange={setAttentive} />
        <IconButton
          icon={Eraser}
          label="Clear the log"
          disabled={entries.length === 0}
          onClick={() => useLog.setState({ entries: [] })}
        />
      </div>
      {shown.length > 0 ? (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keys must be able to scroll it
        <ul className="log-entries selectable" aria-label="Requests" tabIndex={0}>
          {shown.map((entry) => (
            <Entry key={entry.id} entry={entry} />
          ))}
        </ul>
      ) : (
        <EmptyState icon={ScrollText} title={entries.length > 0 ? "No request matches" : "No requests yet"}>
          {entries.length === 0 && empty}
        </EmptyState>
      )}
    </div>
  );
}

function Entry({ entry }: { entry: LogEntry }) {
  const { time, method, path, status, milliseconds, source, error, details, warnings, domoNotes } = entry;
  const [isUnfolded, setUnfolded] = useState(false);
  const facts = [source, ...details.map(({ name, value }) => `${name}: ${value}`)]
    .filter(Boolean)
    .join(" · ");
  const isLong = (text: string) => text.length > LONGEST_UNFOLDED;
  const folding = (text: string) => isLong(text) && !isUnfolded && "log-folded";
  return (
    <li>
      <time className="muted small">{new Date(time).toLocaleTimeString("en-GB")}</time>
      {/* A message between an app and its page has no status. */}
      {status === 0 ? <Badge>msg</Badge> : <Badge tone={status >= 400 ? "error" : "success"}>{status}</Badge>}
      <div>
        <code className={classes(folding(path))}>
          <b>{method}</b> {path}
        </code>
        {facts && <span className={classes("muted small log-facts", folding(facts))}>{facts}</span>}
        {error && <p data-tone="error">{error}</p>}
        {warnings.map((warning) => (
          <p key={warning} data-tone="warning">
            {warning}
          </p>
        ))}
        {domoNotes.map((note) => (
          <p key={note} data-tone="info">
            {note}
          </p>
        ))}
      </div>
      <span className="row muted small">
        {status > 0 && formatDuration(milliseconds)}
        {(isLong(path) || isLong(facts)) && (
          <IconButton
            icon={isUnfolded ? ChevronUp : ChevronDown}
            size="small"
            label={isUnfolded ? "Show less" : "Show all"}
            onClick={() => setUnfolded(!isUnfolded)}
          />
        )}
      </span>
    </li>
  );
}
