import { ArrowRight } from "lucide-react";
import {
  Checkbox,
  type Choice,
  columnChoices,
  Field,
  isNumeric,
  MultiSelect,
  NumberInput,
  Select,
  TextInput,
  useLoaded,
} from "../../components";
import { FormulaEditor } from "../../components/formula/FormulaEditor";
import { backend, type Dataset } from "../../platform";
import { replaceAt } from "../content";
import { datasetChoices } from "../DatasetDialog";
import { ListSection } from "../ListSection";
import { ValuesInput } from "../ValuesInput";
import type { Authorization, TokenFilter, TokenRequest } from "./request";

export interface KnownDatasets {
  /** Those that the embed reads. */
  used: Dataset[];
  all: Dataset[];
}

const PERMISSIONS = { READ: "Read", FILTER: "Filter", EXPORT: "Export" };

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

const asNumber = (text: string) =>
  String(Number(text)) === text && Number.isSafeInteger(Math.trunc(Number(text))) ? Number(text) : text;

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

interface RequestFormProps {
  request: TokenRequest;
  /** Which of its authorizations is this embed's. */
  entry: number;
  datasets?: KnownDatasets;
  onChange: (request: TokenRequest) => void;
}

export function RequestForm({ request, entry, datasets, onChange }: RequestFormProps) {
  const authorization = request.authorizations[entry] as Authorization;
  const { permissions, filters = [], sqlFilters = [], policies = [], datasetRedirects = {} } = authorization;
  const change = (changes: Partial<Authorization>) =>
    onChange({
      ...request,
      authorizations: replaceAt(request.authorizations, entry, { ...authorization, ...changes }),
    });

  const used = datasets?.used ?? [];
  const columns = [
    ...new Map(used.flatMap(({ columns }) => columns.map((column) => [column.name, column]))).values(),
  ];
  const usedChoices = datasets && datasetChoices(used);
  // With one dataset there is nothing to choose between.
  const canScope = used.length !== 1;

  const withPolicies =
    datasets?.all.filter(
      (dataset) => used.includes(dataset) || Object.values(datasetRedirects).includes(dataset.id),
    ) ?? [];
  const policyChoices = useLoaded(async () => {
    const ofDataset = async ({ id, name: detail }: Dataset) =>
      (await backend.listPolicies(id)).map(({ id, name }) => ({ value: id, label: name, detail }));
    return (await Promise.all(withPolicies.map(ofDataset))).flat();
  }, [withPolicies.map(({ id }) => id).join()]).value;

  function typed({ column: name }: TokenFilter, texts: string[]) {
    const type = columns.find((column) => column.name === name)?.type;
    return type && isNumeric(type) ? texts.map(asNumber) : texts;
  }

  const redirectable = datasets
    ? used.find(({ id }) => !(id in datasetRedirects))?.id
    : "" in datasetRedirects
      ? undefined
      : "";
  return (
    <>
      <div className="row embeds-permissions">
        <fieldset className="grow">
          <legend>Permissions</legend>
          {Object.entries(PERMISSIONS).map(([name, label]) => (
            <Checkbox
              key={name}
              label={label}
              checked={permissions.includes(name)}
              onChange={(isGiven) =>
                change({
                  permissions: isGiven ? [...permissions, name] : permissions.filter((kept) => kept !== name),
                })
              }
            />
          ))}
        </fieldset>
        <Field label="Session, in minutes">
          <NumberInput
            value={request.sessionLength ?? null}
            min={0}
            fractions
            placeholder="480"
            onChange={(minutes) => onChange({ ...request, sessionLength: minutes ?? undefined })}
          />
        </Field>
      </div>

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
            <ValuesInput
              label="Values"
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

      <ListSection<NonNullable<Authorization["sqlFilters"]>[number]>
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

      <section className="embeds-section">
        <h3>Row policies</h3>
        {datasets ? (
          <MultiSelect
            label="Row policies"
            placeholder="None"
            empty="Add policies on a dataset's page."
            value={policies.map(Number)}
            options={policyChoices ?? []}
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

      <ListSection<[string, string]>
        title="Dataset redirects"
        noun="redirect"
        hint="Swap a dataset for another with the same columns."
        items={Object.entries(datasetRedirects)}
        blank={redirectable === undefined ? undefined : [redirectable, ""]}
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
    </>
  );
}
