import { ListChecks } from "lucide-react";
import { useState } from "react";
import { Button, ChoiceList, formatCount, Popover, searchChoices } from "../../components";
import { NO_COLUMNS, typedColumn, useColumnChoices } from "./columns";
import { RowList, type RowListProps } from "./RowList";

interface ColumnListProps<Entry> extends Omit<RowListProps<Entry>, "noun" | "describe"> {
  columnOf: (entry: Entry) => string;
  entryFor: (column: string) => Entry;
}

/** A list with an entry for each chosen column, and a picker that adds and removes many at a time. */
export function ColumnList<Entry>({ columnOf, entryFor, ...list }: ColumnListProps<Entry>) {
  const choices = useColumnChoices();
  const { value: entries, set } = list.of;
  const listed = new Set(entries.map(columnOf));
  const [query, setQuery] = useState("");
  const matching = new Set((query ? searchChoices(choices, query) : choices).map(({ value }) => value));
  const unlisted = choices
    .map(({ value }) => value)
    .filter((name) => matching.has(name) && !listed.has(name));
  const others = query ? entries.filter((entry) => !matching.has(columnOf(entry))) : [];
  const add = (names: string[]) => set([...entries.filter(columnOf), ...names.map(entryFor)]);
  const toggle = (name: string) =>
    listed.has(name) ? set(entries.filter((entry) => columnOf(entry) !== name)) : add([name]);

  const opener = (
    <Button icon={ListChecks} className="panel-chooser">
      <span className="truncate">Choose columns</span>
      <span className="muted small">
        {formatCount(choices.filter(({ value }) => listed.has(value)).length)} of{" "}
        {formatCount(choices.length)}
      </span>
    </Button>
  );
  return (
    <>
      <Popover label="Choices" className="select-popover" anchor={opener} onOpenChange={() => setQuery("")}>
        <div onInput={({ target }) => setQuery((target as HTMLInputElement).value.trim())}>
          <ChoiceList
            label="Search"
            choices={choices}
            empty={choices.length === 0 ? NO_COLUMNS : undefined}
            fromTyped={typedColumn}
            isChosen={(name) => listed.has(name)}
            onChoose={toggle}
          />
        </div>
        <div className="select-bulk">
          <Button variant="quiet" size="small" disabled={unlisted.length === 0} onClick={() => add(unlisted)}>
            {query ? "Choose matches" : "Choose all"}
          </Button>
          <Button
            variant="quiet"
            size="small"
            disabled={others.length === entries.length}
            onClick={() => set(others)}
          >
            {query ? "Clear matches" : "Clear"}
          </Button>
        </div>
      </Popover>
      <RowList noun="column" describe={columnOf} {...list} />
    </>
  );
}
