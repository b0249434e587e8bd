import { Tabs as Primitive } from "radix-ui";
import { type KeyboardEvent, type PointerEvent, type ReactNode, useRef } from "react";
import "./layout.css";

interface PageProps {
  title: string;
  /** Buttons at the right of the title bar. */
  actions?: ReactNode;
  /** A column at the left, usually of `ListItem`s. */
  sidebar?: ReactNode;
  /** No padding and no scrolling, for content that fills the page. */
  flush?: boolean;
  children: ReactNode;
}

/** The frame of a page in the rail. */
export function Page({ title, actions, sidebar, flush, children }: PageProps) {
  return (
    <div className="page">
      <header className="bar">
        <h1 className="grow">{title}</h1>
        {actions}
      </header>
      <div className="page-columns">
        {sidebar && <div className="page-sidebar">{sidebar}</div>}
        <div className="page-content" data-flush={flush || undefined}>
          {children}
        </div>
      </div>
    </div>
  );
}

interface ListItemProps {
  title: string;
  detail?: ReactNode;
  icon?: ReactNode;
  trailing?: ReactNode;
  selected?: boolean;
  onClick: () => void;
}

export function ListItem({ title, detail, icon, trailing, selected, onClick }: ListItemProps) {
  return (
    <button type="button" className="list-item" aria-current={selected} onClick={onClick}>
      {icon}
      <span className="grow">
        <span className="truncate">{title}</span>
        {detail && <span className="truncate muted small">{detail}</span>}
      </span>
      {trailing}
    </button>
  );
}

interface TabsProps<Value extends string> {
  label: string;
  value: Value;
  tabs: readonly { value: Value; label: ReactNode }[];
  onChange: (value: Value) => void;
  /** Controls before and after the tabs, in the same bar. */
  leading?: ReactNode;
  trailing?: ReactNode;
  /** The content of the current tab. */
  children: ReactNode;
}

export function Tabs<Value extends string>(props: TabsProps<Value>) {
  const { label, value, tabs, onChange, leading, trailing, children } = props;
  return (
    <Primitive.Root className="tabs" value={value} onValueChange={(chosen) => onChange(chosen as Value)}>
      <div className="tabs-bar">
        {leading}
        <Primitive.List aria-label={label}>
          {tabs.map((tab) => (
            <Primitive.Trigger key={tab.value} value={tab.value}>
              {tab.label}
            </Primitive.Trigger>
          ))}
        </Primitive.List>
        {trailing}
      </div>
      <Primitive.Content value={value} tabIndex={-1} className="tabs-content">
        {children}
      </Primitive.Content>
    </Primitive.Root>
  );
}

interface SplitterProps {
  label: string;
  /** The edge of the resized pane on which the splitter lies. */
  edge: "left" | "right" | "top";
  size: number;
  min: number;
  max: number;
  onResize: (size: number) => void;
  tabIndex?: number;
}

/** Goes inside a positioned pane, and resizes it by drag or arrow keys. */
export function Splitter({ label, edge, size, min, max, onResize, tabIndex = 0 }: SplitterProps) {
  const grabbed = useRef<number>(undefined);
  const sign = edge === "right" ? 1 : -1;
  const reach = (event: PointerEvent) => sign * (edge === "top" ? event.clientY : event.clientX);
  const resize = (wanted: number) => onResize(Math.round(Math.max(min, Math.min(max, wanted))));

  function onKeyDown(event: KeyboardEvent) {
    const step = { ArrowRight: 16, ArrowDown: 16, ArrowLeft: -16, ArrowUp: -16 }[event.key];
    if (step) resize(size + sign * step);
  }

  return (
    <div
      role="separator"
      tabIndex={tabIndex}
      className="splitter"
      data-edge={edge}
      aria-label={label}
      aria-orientation={edge === "top" ? "horizontal" : "vertical"}
      aria-valuenow={size}
      aria-valuemin={min}
      aria-valuemax={max}
      onKeyDown={onKeyDown}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        grabbed.current = size - reach(event);
      }}
      onPointerMove={(event) => grabbed.current !== undefined && resize(grabbed.current + reach(event))}
      onLostPointerCapture={() => {
        grabbed.current = undefined;
      }}
    />
  );
}
