/** The parts of a viewer's form that limit their rows, one for each key of an authorization. */

import { ArrowRight } from "lucide-react";
import {
  type Choice,
  columnChoices,
  isNumeric,
  MultiSelect,
  Select,
  TextInput,
  useLoaded,
} from "../../components";
import { FormulaEditor } from "../../components/formula/FormulaEditor";
import { columnsOf, datasetChoices } from "../../data/choices";
import { asNumber } from "../../data/format";
import { backend, type Dataset } from "../../platform";
import { ColumnValuesInput } from "../ColumnValuesInput";
import { ListSection } from "../ListSection";
import { ValuesInput } from "../ValuesInput";
import type { Authorization, SqlFilter, TokenFilter } from "./request";

export interface KnownDatasets {
  /** Those that the embed reads. */
  used: Dataset[];
  all: Dataset[];
}

interface LimitProps {
  authorization: Authorization;
  /** Those of a real Domo are not known, so their names and ids are typed. */
  datasets?: KnownDatasets;
  onChange: (changes: Partial<Authorization>) => void;
}

const OPERATORS: Choice[] = [
  { value: "IN", label: "is one of" },
  { value: "NOT_IN", label: "is none of" },
  { value: "EQUALS", label: "equals" },
  { value: "NOT_EQUALS", label: "does not equal" },
  { value: "GREATER_THAN", label: "is above" },
  { value: "GREAT_THAN_EQUALS_TO", label: "is at least" },
  { value: "LESS_THAN", label: "is below" },
  { value: "LESS_THAN_EQUALS_TO", label: "is at most" },
].map((choice) => ({ ...choice, trailing: choice.value }));

const EVERY_DATASET = "";

const unlessEmpty = <Item,>(list: Item[]) => (list.length > 0 ? list : undefined);

interface NameProps {
  label: string;
  value: string;
  /** Without them, the name is typed. */
  options?: Choice[];
  onChange: (value: string) => void;
}

function Name({ options, ...rest }: NameProps) {
  return options ? (
    <Select options={options} placeholder={rest.label} {...rest} />
  ) : (
    <TextInput placeholder={rest.label} {...rest} />
  );
}

function scopeOf(datasets?: KnownDatasets) {
  const used = datasets?.used ?? [];
  // With one dataset there is nothing to choose between.
  const canScope = used.length !== 1;
  return { used, canScope, columns: columnsOf(used), usedChoices: datasets && datasetChoices(used) };
}

export function Filters({ authorization: { filters = [] }, datasets, onChange: change }: LimitProps) {
  const { used, canScope, columns, usedChoices } = scopeOf(datasets);

  function typed({ column: name }: TokenFilter, texts: string[]) {
    const type = columns.find((column) => column.name === name)?.type;
    return type && isNumeric(type) ? texts.map(asNumber) : texts;
  }

  return (
    <ListSection<TokenFilter>
      title="Filters"
      noun="filter"
      hint="Each applies to every dataset that has its column."
      items={filters}
      blank={{
        column: (columns.find(({ type }) => type === "STRING") ?? columns[0])?.name ?? "",
        operator: "IN",
        values: [],
      }}
      onChange={(filters) => change({ filters })}
    >
      {(filter, onChange) => (
        <>
          <div className="embeds-even">
            <Name
              label="Column"
              value={filter.column}
              options={datasets && columnChoices(columns)}
              onChange={(column) => onChange({ ...filter, column })}
            />
            <Select
              label="Operator"
              value={filter.operator.replace("GREATER_THAN_EQUALS_TO", "GREAT_THAN_EQUALS_TO")}
              options={OPERATORS}
              onChange={(operator) => onChange({ ...filter, operator })}
            />
          </div>
          <ColumnValuesInput
            datasets={used}
            column={filter.column}
            values={filter.values.map(String)}
            onChange={(texts) => onChange({ ...filter, values: typed(filter, texts) })}
          />
          {(canScope || filter.datasourceId) && (
            <Name
              label={datasets ? "Applies to" : "Dataset id (optional)"}
              value={filter.datasourceId ?? EVERY_DATASET}
              options={
                usedChoices && [
                  { value: EVERY_DATASET, label: "Every dataset with the column" },
                  ...usedChoices,
                ]
              }
              onChange={(id) => onChange({ ...filter, datasourceId: id || undefined })}
            />
          )}
        </>
      )}
    </ListSection>
  );
}

export function SqlFilters({ authorization: { sqlFilters = [] }, datasets, onChange: change }: LimitProps) {
  const { canScope, columns, usedChoices } = scopeOf(datasets);
  return (
    <ListSection<SqlFilter>
      title="SQL filters"
      noun="SQL filter"
      hint="For OR, BETWEEN, LIKE and nulls."
      items={sqlFilters}
      blank={{ sqlFilter: "" }}
      onChange={(sqlFilters) => change({ sqlFilters: unlessEmpty(sqlFilters) })}
    >
      {(filter, onChange) => {
        const scope = (ids: string[]) => onChange({ ...filter, datasourceIds: unlessEmpty(ids) });
        return (
          <>
            <FormulaEditor
              label="SQL filter"
              value={filter.sqlFilter}
              columns={columns}
              placeholder="`Region` = 'West' OR `Revenue` > 500"
              onChange={(sqlFilter) => onChange({ ...filter, sqlFilter })}
            />
            {!usedChoices && (
              <ValuesInput
                label="Dataset ids"
                placeholder="Dataset ids (optional)"
                values={filter.datasourceIds ?? []}
                onChange={scope}
              />
            )}
            {usedChoices && (canScope || filter.datasourceIds) && (
              <MultiSelect
                label="Applies to"
                placeholder="Every dataset with its columns"
                value={filter.datasourceIds ?? []}
                options={usedChoices}
                onChange={scope}
              />
            )}
          </>
        );
      }}
    </ListSection>
  );
}

async function policiesOf({ id, name: detail }: Dataset): Promise<Choice<number>[]> {
  return (await backend.listPolicies(id)).map(({ id, name }) => ({ value: id, label: name, detail }));
}

export function RowPolicies({ authorization, datasets, onChange: change }: LimitProps) {
  const { policies = [], datasetRedirects = {} } = authorization;
  const isRead = (dataset: Dataset) =>
    datasets?.used.includes(dataset) || Object.values(datasetRedirects).includes(dataset.id);
  const read = datasets?.all.filter(isRead) ?? [];
  const policyChoices = useLoaded(
    async () => (await Promise.all(read.map(policiesOf))).flat(),
    [read.map(({ id }) => id).join()],
  ).value;
  return (
    <section className="embeds-section">
      <h3>Row policies</h3>
      {datasets ? (
        <MultiSelect
          label="Row policies"
          placeholder="None"
          empty="Add them on the Data page, under Policies."
          value={policies.map(Number)}
          options={policyChoices}
          onChange={(ids) => change({ policies: unlessEmpty(ids) })}
        />
      ) : (
        <ValuesInput
          label="Policy ids"
          placeholder="Policy ids"
          values={policies.map(String)}
          onChange={(ids) => change({ policies: unlessEmpty(ids.map(asNumber)) })}
        />
      )}
    </section>
  );
}

/** Starts on a dataset with the same columns, or else on itself, so that adding one refuses nothing. */
function nextRedirect(
  redirects: Record<string, string>,
  datasets?: KnownDatasets,
): [string, string] | undefined {
  if (!datasets) return "" in redirects ? undefined : ["", ""];
  const from = datasets.used.find(({ id }) => !(id in redirects));
  if (!from) return undefined;
  const isAlike = ({ id, columns }: Dataset) =>
    id !== from.id && JSON.stringify(columns) === JSON.stringify(from.columns);
  return [from.id, (datasets.all.find(isAlike) ?? from).id];
}

export function Redirects({
  authorization: { datasetRedirects = {} },
  datasets,
  onChange: change,
}: LimitProps) {
  const { usedChoices } = scopeOf(datasets);
  return (
    <ListSection<[string, string]>
      title="Dataset redirects"
      noun="redirect"
      hint="Swap a dataset for another with the same columns."
      items={Object.entries(datasetRedirects)}
      blank={nextRedirect(datasetRedirects, datasets)}
      onChange={(pairs) =>
        change({ datasetRedirects: pairs.length > 0 ? Object.fromEntries(pairs) : undefined })
      }
    >
      {([from, to], onChange) => (
        <div className="embeds-even">
          <Name
            label="From dataset"
            value={from}
            options={usedChoices}
            onChange={(from) => onChange([from, to])}
          />
          <ArrowRight aria-hidden />
          <Name
            label="To dataset"
            value={to}
            options={datasets && datasetChoices(datasets.all)}
            onChange={(to) => onChange([from, to])}
          />
        </div>
      )}
    </ListSection>
  );
}
