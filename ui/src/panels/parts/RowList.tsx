import { ChevronLeft, ChevronRight, Plus, Search } from "lucide-react";
import { type ReactNode, useContext, useEffect, useRef, useState } from "react";
import { Button, ChoiceList, formatCount, IconButton, Popover } from "../../components";
import { FormContext } from "../../designer/panel";
import { Fault } from "./layout";
import { Row } from "./Row";
import { entryOf, isWithin, type Setting } from "./setting";

/** Drawing a page at a time keeps typing quick in a list of any length. */
const PAGE = 20;

const FIRST_CONTROL = ".grow :is(input, .select, [contenteditable=true])";

type Part<Entry> = (entry: Setting<Entry>, index: number) => ReactNode;

export interface RowListProps<Entry> {
  of: Setting<Entry[]>;
  /** What one entry is, such as "formula". */
  noun: string;
  /** The entry that the Add button makes. Without one there is no button. */
  blank?: Entry;
  addLabel?: string;
  /** What a search of a long list calls the entry. */
  describe: (entry: Entry) => string;
  /** The entry's first line. */
  head: Part<Entry>;
  /** The rest of it. Entries with a body are drawn as cards. */
  body?: Part<Entry>;
  /** Options behind a button, which start in sight if `usesMore`. */
  more?: Part<Entry>;
  usesMore?: (entry: Entry) => boolean;
  /** Stands over the first lines. */
  headings?: ReactNode;
  isUnordered?: boolean;
  /** Where an entry's faults are reported, if not at its index. */
  pathOf?: (index: number) => string | undefined;
  /** Buttons beside Add. */
  actions?: ReactNode;
}

const moved = <Item,>(items: Item[], from: number, to: number) =>
  items.toSpliced(from, 1).toSpliced(to, 0, ...items.slice(from, from + 1));

/** A key for each entry, so that its open options and half-made choices move with it. */
function useKeys(count: number) {
  const [known, setKeys] = useState<number[]>([]);
  const unused = known.reduce((most, key) => Math.max(most, key), 0) + 1;
  return [Array.from({ length: count }, (_, index) => known[index] ?? unused + index), setKeys] as const;
}

/** Entries that can be added, removed and reordered. */
export function RowList<Entry>(props: RowListProps<Entry>) {
  const { of, noun, blank, describe, head, body, more, usesMore, headings, isUnordered, actions } = props;
  const entries = of.value;
  const { problems } = useContext(FormContext);
  const [keys, setKeys] = useKeys(entries.length);
  const list = useRef<HTMLDivElement>(null);
  const pathOf = (index: number) => props.pathOf?.(index) ?? `${of.path}.${index}`;

  const firstFaulty = () =>
    entries.findIndex((_, index) => problems.some((problem) => isWithin(problem, pathOf(index))));
  const [place, setPlace] = useState<{ index: number; focus?: string }>(() => ({ index: firstFaulty() }));
  const index = Math.max(0, Math.min(place.index, entries.length - 1));
  const first = index - (index % PAGE);

  useEffect(() => {
    if (!place.focus) return;
    const find = (selector: string) => list.current?.querySelector<HTMLElement>(`:scope > ${selector}`);
    // A formula editor, and a list that is closing, take a moment before the focus can go there.
    const timer = setTimeout(() => {
      const control = find(`ol > [data-index="${place.index}"] ${place.focus}`);
      (control ?? find(".panel-list-actions button"))?.focus();
    });
    return () => clearTimeout(timer);
  }, [place]);

  function add(entry: Entry) {
    of.set([...entries, entry]);
    setPlace({ index: entries.length, focus: FIRST_CONTROL });
  }

  function remove(index: number) {
    setKeys(keys.toSpliced(index, 1));
    of.set(entries.toSpliced(index, 1));
    setPlace({ index: Math.min(index, entries.length - 2), focus: "> .panel-row-head > :last-child" });
  }

  function move(from: number, wanted: number) {
    const to = Math.max(0, Math.min(wanted, entries.length - 1));
    if (to !== from) {
      setKeys(moved(keys, from, to));
      of.set(moved(entries, from, to));
    }
    setPlace({ index: to, focus: ".panel-grip" });
  }

  const rows = entries.slice(first, first + PAGE).map((value, offset) => {
    const index = first + offset;
    const entry = entryOf(of, value, index).reportedAt(pathOf(index));
    return (
      <Row
        key={keys[index]}
        name={`${noun} ${index + 1}`}
        path={entry.path}
        index={index}
        head={head(entry, index)}
        body={body?.(entry, index)}
        more={more?.(entry, index)}
        usesMore={usesMore?.(value) ?? false}
        onMove={isUnordered ? undefined : (to) => move(index, to)}
        onRemove={() => remove(index)}
      />
    );
  });

  return (
    <div ref={list} className="panel-list" data-cards={body ? "" : undefined}>
      {entries.length > PAGE && (
        <Pager
          noun={noun}
          first={first}
          count={entries.length}
          labels={() => entries.map(describe)}
          onTurn={(index) => setPlace({ index })}
          onFind={(index) => setPlace({ index, focus: FIRST_CONTROL })}
        />
      )}
      {entries.length > 0 && (
        <ol>
          {headings && (
            <div className="panel-headings" aria-hidden data-more={!!more}>
              {headings}
            </div>
          )}
          {rows}
        </ol>
      )}
      <Fault path={of.path} />
      <div className="panel-list-actions">
        {blank !== undefined && (
          <Button size="small" icon={Plus} onClick={() => add(blank)}>
            {props.addLabel ?? `Add ${noun}`}
          </Button>
        )}
        {actions}
      </div>
    </div>
  );
}

interface PagerProps {
  noun: string;
  first: number;
  count: number;
  labels: () => string[];
  onTurn: (first: number) => void;
  onFind: (index: number) => void;
}

function Pager({ noun, first, count, labels, onTurn, onFind }: PagerProps) {
  const [isFinding, setFinding] = useState(false);
  const finder = (
    <Button variant="quiet" size="small" icon={Search}>
      Find {noun}
    </Button>
  );
  return (
    <div className="panel-pager">
      <Popover
        label="Find"
        className="select-popover"
        anchor={finder}
        open={isFinding}
        onOpenChange={setFinding}
      >
        {isFinding && (
          <ChoiceList
            label="Search"
            choices={labels().map((label, value) => ({ value, label, trailing: formatCount(value + 1) }))}
            onChoose={(index) => {
              setFinding(false);
              onFind(index);
            }}
          />
        )}
      </Popover>
      <span className="grow muted small">
        {formatCount(first + 1)}–{formatCount(Math.min(first + PAGE, count))} of {formatCount(count)}
      </span>
      <IconButton
        label="Previous page"
        icon={ChevronLeft}
        size="small"
        disabled={first === 0}
        onClick={() => onTurn(first - PAGE)}
      />
      <IconButton
        label="Next page"
        icon={ChevronRight}
        size="small"
        disabled={first + PAGE >= count}
        onClick={() => onTurn(first + PAGE)}
      />
    </div>
  );
}
