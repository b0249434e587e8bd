import { Plus, X } from "lucide-react";
import { type ReactNode, useRef } from "react";
import { Button, IconButton } from "../components";
import "./forms.css";

interface ListSectionProps<Item> {
  title: string;
  /** What one item is called, as in "Add filter". */
  noun: string;
  /** Shown while the list is empty. */
  hint?: string;
  items: readonly Item[];
  /** Without it, nothing can be added. */
  blank?: Item;
  /** Items cannot be removed below this many. */
  least?: number;
  onChange: (items: Item[]) => void;
  children: (item: Item, change: (item: Item) => void, index: number) => ReactNode;
}

/** A titled list in a form, each of whose items is a small form. */
export function ListSection<Item>(props: ListSectionProps<Item>) {
  const { title, noun, hint, items, blank, least = 0, onChange, children } = props;
  const section = useRef<HTMLElement>(null);

  function add(item: Item) {
    onChange([...items, item]);
    requestAnimationFrame(() => section.current?.lastElementChild?.scrollIntoView({ block: "nearest" }));
  }

  return (
    <section ref={section} className="embeds-section" aria-label={title}>
      <header className="row">
        <h3 className="grow">{title}</h3>
        {blank !== undefined && (
          <Button variant="quiet" size="small" icon={Plus} onClick={() => add(blank)}>
            Add {noun}
          </Button>
        )}
      </header>
      {items.length === 0 && hint && <p className="muted small">{hint}</p>}
      {items.map((item, index) => (
        <div key={index} className="embeds-item">
          <div className="grow">
            {children(item, (changed) => onChange(items.with(index, changed)), index)}
          </div>
          {items.length > least && (
            <IconButton
              icon={X}
              size="small"
              label={`Remove ${noun}`}
              onClick={() => onChange(items.toSpliced(index, 1))}
            />
          )}
        </div>
      ))}
    </section>
  );
}
