import { Database, Play } from "lucide-react";
import { Button, plural, Select, TextArea } from "../components";
import { datasetChoices } from "../data/choices";
import { useDatasets } from "../data/polling";
import { SettingField } from "../designer/panel";
import { isRunning, run } from "../designer/running";
import { useTab, useTabState } from "../designer/tab";
import { goTo } from "../shell/navigation";
import {
  ChoiceField,
  ColumnField,
  ColumnsField,
  Formula,
  formOf,
  Line,
  More,
  type PanelProps,
  TextField,
  Toggle,
  useFaultyPath,
} from "./parts";

const EFFECTS: Record<string, string> = {
  REPLACE: "Each run takes the place of the stored rows.",
  APPEND: "Each run adds its rows to the stored ones.",
  UPSERT: "A row with a known key replaces the stored one. Others are added.",
};

const NO_PARTITIONS = { partitioned: false, partitionIdColumns: [], retainPartitionExpression: "" };

export function OutputPanel(props: PanelProps<"PublishToVault">) {
  const form = formOf(props);
  const { dataSource, partitioned, partitionIdColumns, inlay } = props.settings;
  const dataset = form.at("dataSource");
  const datasets = useDatasets().value;
  const stored =
    datasets?.find(({ id }) => id === dataSource.guid) ??
    datasets?.find(({ name }) => name === (dataSource.name || props.tile.name));
  const [tab, isBusy] = [useTab(), useTabState(isRunning)];
  const method = form
    .adjusted((next) => ({ ...next, ...NO_PARTITIONS, upsertColumns: [] }))
    .at("versionChainType");
  const chosen = method.choice?.value ?? "";
  const partition = form.shownAs(partitioned === false ? "" : (partitionIdColumns[0] ?? ""), (column) => ({
    ...props.settings,
    ...(column ? { partitioned: true, partitionIdColumns: [column] } : NO_PARTITIONS),
  }));
  const partitionPath = useFaultyPath("partitionIdColumns") ?? "partitionIdColumns";

  return (
    <>
      <TextField
        of={dataset.at("name")}
        label="Dataset name"
        placeholder={props.tile.name}
        hint={
          stored
            ? `"${stored.name}" is in the workspace, with ${plural(stored.rows, "row")}.`
            : datasets && "The first run makes it."
        }
      />
      <ChoiceField
        of={method}
        label="Update method"
        hint={chosen === "APPEND" && partition.value ? undefined : EFFECTS[chosen]}
      />
      {chosen === "UPSERT" && <ColumnsField of={form.at("upsertColumns")} label="Key columns" />}
      {chosen === "APPEND" && (
        <ColumnField
          of={partition.reportedAt(partitionPath)}
          label="Partition by"
          none="No partitions"
          hint="Each partition in the result replaces the stored one of its name."
        />
      )}
      {chosen === "APPEND" && partition.value && (
        <Formula
          of={form.at("retainPartitionExpression")}
          label="Keep the partitions where"
          placeholder="All are kept"
          hint="partition.name is the partition's value, as text."
          columns={[{ table: "partition", name: "name", type: "STRING" }]}
        />
      )}
      <More isUsed={dataSource.description !== "" || inlay.guardFormulas}>
        <SettingField path="dataSource.description" label="Description">
          <TextArea value={dataSource.description} onChange={dataset.at("description").set} />
        </SettingField>
        <SettingField path="dataSource.guid" label="Write to">
          <Select
            value={dataSource.guid}
            options={
              datasets && [{ value: "", label: "The dataset of this name" }, ...datasetChoices(datasets)]
            }
            onChange={(guid) =>
              dataset.patch({ guid, name: datasets?.find(({ id }) => id === guid)?.name ?? dataSource.name })
            }
          />
        </SettingField>
        <Toggle
          of={form.at("inlay").at("guardFormulas")}
          label="Guard spreadsheet formulas"
          hint="When this output goes to a CSV file, text such as =1+1 stays text."
        />
      </More>
      <Line widths="1fr auto">
        <Button
          icon={Play}
          disabled={isBusy || props.tile.isDisabled}
          onClick={() => run(tab, props.tile.id)}
        >
          Run this output only
        </Button>
        <Button icon={Database} disabled={!stored} onClick={() => goTo("data", stored?.name)}>
          View or export
        </Button>
      </Line>
    </>
  );
}
