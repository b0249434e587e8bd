import { useState } from "react";
import { type Cell, NO_VALUE } from "../cards/format";
import { asTyped, endOfDay, type ViewFilter } from "../cards/picking";
import { Button } from "../components/Button";
import { isNumeric } from "../components/columnTypes";
import { Field } from "../components/Field";
import { Spinner } from "../components/feedback";
import { messageOf } from "../components/format";
import { Checkbox, SearchInput, TextInput } from "../components/inputs";
import { useLoaded } from "../components/useLoaded";
import type { ColumnInfo } from "../platform";
import { ask, checkFilters, type PageFilter, plain, setFilters } from "./session";

interface EditorProps {
  column: ColumnInfo;
  /** The filters on this column, which an edit replaces. */
  own: PageFilter[];
  others: PageFilter[];
  onDone: () => void;
}

export function FilterEditor(props: EditorProps) {
  const { type } = props.column;
  return isNumeric(type) || type === "DATE" || type === "DATETIME" ? (
    <Range {...props} />
  ) : (
    <PickList {...props} />
  );
}

function PickList({ column: { name }, own, others }: EditorProps) {
  const [search, setSearch] = useState("");
  const filters = plain(others);
  const { value, error } = useLoaded(
    () => ask<{ values: Cell[]; hasMore: boolean }>("/values", { column: name, search, filters }),
    [name, search, JSON.stringify(filters)],
  );
  const chosen = own
    .filter(({ operand }) => operand === "IN" || operand === "EQUALS")
    .flatMap(({ values }) => values.map((value) => (value === null ? null : String(value))));
  // What is chosen stays in sight even when other filters have left it no rows.
  const offered = [...new Set([...(value?.values ?? []), ...(search ? [] : chosen)])];

  function toggle(cell: Cell, isChosen: boolean) {
    const values = isChosen ? [...chosen, cell] : chosen.filter((kept) => kept !== cell);
    setFilters(values.length > 0 ? [...others, { column: name, operand: "IN", values }] : others);
  }

  return (
    <>
      <SearchInput label="Search values" value={search} onChange={setSearch} />
      <div className="embed-values">
        {offered.map((cell) => (
          <Checkbox
            key={JSON.stringify(cell)}
            label={cell === "" ? "(empty)" : (cell ?? NO_VALUE)}
            checked={chosen.includes(cell)}
            onChange={(isChosen) => toggle(cell, isChosen)}
          />
        ))}
        {!value && !error && <Spinner />}
        {error && <p className="card-fault">{error}</p>}
        {value && offered.length === 0 && <p className="muted">No values</p>}
        {value?.hasMore && <p className="muted small">There are more. Search to find them.</p>}
      </div>
    </>
  );
}

function bounds([filter]: PageFilter[]): [string, string] {
  const [first = "", second = ""] = filter?.values.map(asTyped) ?? [];
  if (filter?.operand === "BETWEEN") return [first, second];
  if (filter?.operand === "GREAT_THAN_EQUALS_TO") return [first, ""];
  return ["", filter?.operand === "LESS_THAN_EQUALS_TO" ? first : ""];
}

function Range({ column: { name, type }, own, others, onDone }: EditorProps) {
  const [[from, to], setBounds] = useState(bounds(own));
  const [error, setError] = useState<string>();
  const placeholder = isNumeric(type) ? "Any" : "YYYY-MM-DD";

  async function apply() {
    const [low, high] = [
      from.trim(),
      /^\d{4}-\d\d-\d\d$/.test(to.trim()) ? endOfDay(to.trim(), type) : to.trim(),
    ];
    const operand = low && high ? "BETWEEN" : low ? "GREAT_THAN_EQUALS_TO" : "LESS_THAN_EQUALS_TO";
    const filters: ViewFilter[] =
      low || high ? [{ column: name, operand, values: [low, high].filter(Boolean) }] : [];
    setFilters([...others, ...(await checkFilters(filters))]);
    onDone();
  }

  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        apply().catch((error) => setError(messageOf(error)));
      }}
    >
      <div className="row">
        <Field label="From" className="grow">
          <TextInput value={from} placeholder={placeholder} onChange={(from) => setBounds([from, to])} />
        </Field>
        <Field label="To" className="grow">
          <TextInput value={to} placeholder={placeholder} onChange={(to) => setBounds([from, to])} />
        </Field>
      </div>
      {error && (
        <p className="card-fault small" role="alert">
          {error}
        </p>
      )}
      <Button type="submit" variant="primary">
        Apply
      </Button>
    </form>
  );
}
