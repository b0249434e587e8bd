import { ListChecks } from "lucide-react";
import { Button, ChoiceList, formatCount, Popover } from "../../components";
import { NO_COLUMNS, useColumnChoices } from "./columns";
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
  const unlisted = choices.map(({ value }) => value).filter((name) => !listed.has(name));
  const add = (names: string[]) => set([...entries.filter(columnOf), ...names.map(entryFor)]);
  const toggle = (name: string) =>
    listed.has(name) ? set(entries.filter((entry) => columnOf(entry) !== name)) : add([name]);

  const opener = (
    <Button icon={ListChecks} className="panel-chooser" aria-label="Choose columns">
      Choose columns
      <span className="muted small">
        {formatCount(choices.length - unlisted.length)} of {formatCount(choices.length)}
      </span>
    </Button>
  );
  return (
    <>
      <Popover label="Choices" className="select-popover" anchor={opener}>
        <ChoiceList
          label="Search"
          choices={choices}
          empty={choices.length === 0 ? NO_COLUMNS : undefined}
          isChosen={(name) => listed.has(name)}
          onChoose={toggle}
        />
        <div className="select-bulk">
          <Button variant="quiet" size="small" disabled={unlisted.length === 0} onClick={() => add(unlisted)}>
            Choose all
          </Button>
          <Button variant="quiet" size="small" disabled={entries.length === 0} onClick={() => set([])}>
            Clear
          </Button>
        </div>
      </Popover>
      <RowList noun="column" describe={columnOf} {...list} />
    </>
  );
}
