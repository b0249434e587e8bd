import { ChevronDown, ListFilter, X } from "lucide-react";
import { useState } from "react";
import { NO_VALUE } from "../cards/format";
import { asTyped, type ViewFilter } from "../cards/picking";
import { Button } from "../components/Button";
import { ChoiceList } from "../components/ChoiceList";
import { columnChoices } from "../components/columnTypes";
import { Popover } from "../components/Popover";
import { FilterEditor } from "./FilterEditor";
import { setFilters, useEmbed } from "./session";

const MOST_NAMED_VALUES = 2;

const SIGNS: Record<string, string> = {
  IN: "",
  EQUALS: "",
  NOT_IN: "not ",
  NOT_EQUALS: "not ",
  GREATER_THAN: "> ",
  GREAT_THAN_EQUALS_TO: "≥ ",
  LESS_THAN: "< ",
  LESS_THAN_EQUALS_TO: "≤ ",
};

function describe({ operand, values }: ViewFilter): string {
  const names = values.map((value) => (value === null ? NO_VALUE : asTyped(value)));
  if (operand === "BETWEEN") return names.join(" to ");
  const more = names.length > MOST_NAMED_VALUES ? ` +${names.length - MOST_NAMED_VALUES}` : "";
  const sign = SIGNS[operand] ?? `${operand.toLowerCase().replaceAll("_", " ")} `;
  return sign + (names.slice(0, MOST_NAMED_VALUES).join(", ") || "nothing") + more;
}

export function FilterBar() {
  const { view, filters } = useEmbed();
  const [open, setOpen] = useState<string>();
  const [isAdding, setAdding] = useState(false);
  const names = new Set([
    ...view.filterColumns,
    ...filters.map(({ column }) => column),
    ...(open ? [open] : []),
  ]);
  const others = view.columns.filter(({ name }) => !names.has(name));

  const add = (
    <Button variant="quiet" icon={ListFilter}>
      Add filter
    </Button>
  );
  return (
    <div className="embed-filters" role="group" aria-label="Filters">
      {[...names].map((name) => (
        <FilterChip
          key={name}
          name={name}
          isOpen={open === name}
          onOpen={(isOpen) => setOpen(isOpen ? name : undefined)}
        />
      ))}
      {others.length > 0 && (
        <Popover
          label="Columns"
          className="select-popover"
          anchor={add}
          open={isAdding}
          onOpenChange={setAdding}
        >
          <ChoiceList
            label="Search columns"
            choices={columnChoices(others)}
            onChoose={(name) => {
              setAdding(false);
              // The closing list takes the focus back first, which would dismiss an editor that was already open.
              setTimeout(() => setOpen(name), 50);
            }}
          />
        </Popover>
      )}
      {filters.length > 1 && (
        <Button variant="quiet" onClick={() => setFilters([])}>
          Clear all
        </Button>
      )}
    </div>
  );
}

interface FilterChipProps {
  name: string;
  isOpen: boolean;
  onOpen: (isOpen: boolean) => void;
}

function FilterChip({ name, isOpen, onOpen }: FilterChipProps) {
  const { view, filters } = useEmbed();
  const column = view.columns.find((column) => column.name === name);
  const own = filters.filter((filter) => filter.column === name);
  const others = filters.filter((filter) => filter.column !== name);
  // A host may send one list to several embeds, so a filter need not fit this one.
  if (!column) return null;

  const face = (
    <button type="button">
      <span className="truncate muted">{name}</span>{" "}
      <span className="truncate">{own.map(describe).join(" and ") || "All"}</span>
      {own.length === 0 && <ChevronDown aria-hidden />}
    </button>
  );
  return (
    <span className="embed-chip" data-active={own.length > 0}>
      <Popover
        label={`Values of ${name}`}
        className="embed-editor"
        anchor={face}
        open={isOpen}
        onOpenChange={onOpen}
      >
        <FilterEditor column={column} own={own} others={others} onDone={() => onOpen(false)} />
      </Popover>
      {own.length > 0 && (
        <button type="button" aria-label={`Clear ${name}`} onClick={() => setFilters(others)}>
          <X aria-hidden />
        </button>
      )}
    </span>
  );
}
