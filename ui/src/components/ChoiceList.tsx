import { useVirtualizer } from "@tanstack/react-virtual";
import { Check } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useId, useMemo, useRef, useState } from "react";
import { SearchInput } from "./inputs";
import "./overlays.css";

export interface Choice<Value = string> {
  value: Value;
  label: string;
  icon?: ReactNode;
  /** Quiet text after the label. Searches look at it too. */
  detail?: string;
  /** Unseen words that searches look at. */
  keywords?: string;
  /** At the right edge: a shortcut or a kind. */
  trailing?: string;
}

/** The choices holding every word of the query, those whose label matches best first. */
export function searchChoices<Item extends Choice<unknown>>(choices: readonly Item[], query: string): Item[] {
  const phrase = query.trim().toLowerCase();
  const words = phrase.split(/\s+/);
  const rank = (choice: Item) => {
    const label = choice.label.toLowerCase();
    if (label === phrase) return 0;
    if (label.startsWith(phrase)) return 1;
    if (words.every((word) => label.includes(word))) return 2;
    const text = `${label} ${choice.detail ?? ""} ${choice.keywords ?? ""}`.toLowerCase();
    return words.every((word) => text.includes(word)) ? 3 : -1;
  };

  return choices
    .map((choice) => ({ choice, rank: phrase ? rank(choice) : 0 }))
    .filter(({ rank }) => rank >= 0)
    .sort((first, second) => first.rank - second.rank)
    .map(({ choice }) => choice);
}

const ROW_HEIGHT = 30;

interface ChoiceListProps<Value> {
  label: string;
  /** A list to search, or a function that does the searching. */
  choices: readonly Choice<Value>[] | ((query: string) => Choice<Value>[]);
  isChosen?: (value: Value) => boolean;
  onChoose: (value: Value) => void;
  /** Drawn under or beside the list, about the choice that the keys or the pointer are on. */
  describe?: (value: Value) => ReactNode;
  /** Makes a choice of the typed text, which is offered when nothing matches it. */
  fromTyped?: (text: string) => Choice<Value>;
  empty?: string;
  height?: number;
}

/** A search box over a list of any length, worked by arrows and Enter. */
export function ChoiceList<Value>(props: ChoiceListProps<Value>) {
  const {
    label,
    choices,
    isChosen,
    onChoose,
    describe,
    fromTyped,
    empty = "Nothing matches",
    height = 280,
  } = props;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [query, setQuery] = useState("");
  const shown = useMemo(() => {
    const found = typeof choices === "function" ? choices(query) : searchChoices(choices, query);
    return found.length === 0 && fromTyped && query.trim() ? [fromTyped(query.trim())] : found;
  }, [choices, query, fromTyped]);
  const [active, setActive] = useState(() =>
    Math.max(
      0,
      shown.findIndex(({ value }) => isChosen?.(value)),
    ),
  );
  const current = shown[active];
  const rows = useVirtualizer({
    count: shown.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    initialRect: { width: 0, height },
    initialOffset: () => Math.max(0, (active + 1) * ROW_HEIGHT - height),
    overscan: 8,
  });

  function moveTo(index: number) {
    setActive(index);
    rows.scrollToIndex(index);
  }

  function onKeyDown(event: KeyboardEvent) {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 8, PageUp: -8 }[event.key];
    if (step) moveTo(Math.max(0, Math.min(shown.length - 1, active + step)));
    else if (event.key === "Enter" && current) onChoose(current.value);
    else return;
    event.preventDefault();
  }

  return (
    <div className="choices">
      <SearchInput
        label={label}
        role="combobox"
        aria-expanded
        aria-invalid={false}
        aria-controls={id}
        aria-activedescendant={current && `${id}-${active}`}
        autoFocus
        value={query}
        onChange={(text) => {
          setQuery(text);
          moveTo(0);
        }}
        onKeyDown={onKeyDown}
      />
      <div
        ref={scroller}
        id={id}
        role="listbox"
        aria-label={label}
        className="choices-list"
        style={{ maxHeight: height }}
      >
        <div style={{ height: rows.getTotalSize() }}>
          {rows.getVirtualItems().map(({ index, start }) => {
            const choice = shown[index];
            if (!choice) return null;
            return (
              // biome-ignore lint/a11y/useKeyWithClickEvents: the search box takes the keys
              <div
                key={index}
                id={`${id}-${index}`}
                role="option"
                tabIndex={-1}
                className="choice"
                style={{ top: start, height: ROW_HEIGHT }}
                aria-label={choice.label}
                aria-selected={isChosen ? isChosen(choice.value) : index === active}
                data-active={index === active || undefined}
                onPointerMove={() => setActive(index)}
                onMouseDown={(event) => event.preventDefault()}
                onClick={() => onChoose(choice.value)}
              >
                {choice.icon}
                <span className="truncate">{choice.label}</span>
                <span className="choice-detail truncate">{choice.detail}</span>
                {choice.trailing && <kbd>{choice.trailing}</kbd>}
                {isChosen?.(choice.value) && <Check className="choice-mark" aria-hidden />}
              </div>
            );
          })}
        </div>
      </div>
      {shown.length === 0 && <p className="choices-empty">{empty}</p>}
      {describe && current && <div className="choices-description">{describe(current.value)}</div>}
    </div>
  );
}
