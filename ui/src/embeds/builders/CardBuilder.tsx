import { RadioGroup } from "radix-ui";
import { useState } from "react";
import { CardFace, CardFrame } from "../../cards/CardFace";
import { Checkbox, Field, NumberInput, Select } from "../../components";
import { FormulaEditor } from "../../components/formula/FormulaEditor";
import { datasetChoices } from "../../data/choices";
import { useSettled } from "../../data/parts";
import { backend, type Card, type CardPage, type Chart, type Dataset, type Problem } from "../../platform";
import { CHARTS } from "../content";
import { ListSection } from "../ListSection";
import { FieldEditor } from "./FieldEditor";
import { asChart, nextGroup, nextValue, roomOf, tableOf } from "./shaping";
import "./builders.css";

interface CardBuilderProps {
  title: string;
  card: Card;
  datasets: Dataset[];
  onChange: (card: Card) => void;
}

export function CardBuilder({ title, card, datasets, onChange }: CardBuilderProps) {
  const dataset = datasets.find(({ id }) => id === card.datasetId);
  const columns = dataset?.columns ?? [];
  const drawn = useSettled(card);
  const [checked, setChecked] = useState<{ card: Card; problem?: Problem; names: string[] }>();
  const problemAt = (field: string) =>
    checked?.problem?.field === field && JSON.stringify(checked.card) === JSON.stringify(card)
      ? checked.problem
      : undefined;

  const [room, isTable] = [roomOf(card), card.chart === "table"];
  const change = (changes: Partial<Card>) => onChange({ ...card, ...changes });
  // A sort names a field by its place, which adding or removing one would shift.
  const changeFields = (list: "groups" | "values", fields: Card["groups"]) =>
    change({ [list]: fields, order: fields.length === card[list].length ? card.order : null });

  async function load(page: CardPage) {
    const { data, problem } = await backend.drawCard(drawn, page);
    setChecked((before) => ({
      card: drawn,
      problem,
      names: data?.columns.map(({ name }) => name) ?? before?.names ?? [],
    }));
    if (problem) throw problem;
    return data;
  }

  function moveTo(id: string) {
    const target = datasets.find((dataset) => dataset.id === id) as Dataset;
    const fits = [...card.groups, ...card.values].every(
      ({ column, formula }) =>
        formula !== null || column === "" || target.columns.some(({ name }) => name === column),
    );
    onChange(fits ? { ...card, datasetId: id } : asChart(tableOf(target), card.chart, target.columns));
  }

  const orders = (checked?.names ?? []).flatMap((name, field) => [
    { value: field * 2, label: `${name}, ascending` },
    { value: field * 2 + 1, label: `${name}, descending` },
  ]);
  return (
    <div className="embeds-columns">
      <div className="embeds-settings">
        <Field
          label="Dataset"
          error={dataset ? null : "The card's dataset has been deleted. Choose another."}
        >
          <Select value={dataset?.id} options={datasetChoices(datasets)} onChange={moveTo} />
        </Field>
        <RadioGroup.Root
          className="embeds-charts"
          aria-label="Chart"
          value={card.chart}
          onValueChange={(chart) => onChange(asChart(card, chart as Chart, columns))}
        >
          {Object.entries(CHARTS).map(([chart, { label, icon: Icon }]) => (
            <RadioGroup.Item key={chart} value={chart}>
              <Icon aria-hidden />
              {label}
            </RadioGroup.Item>
          ))}
        </RadioGroup.Root>

        {card.chart !== "number" && (
          <ListSection
            title={isTable ? "Columns" : card.groups.length > 1 ? "Category and series" : "Category"}
            noun={isTable ? "column" : "series"}
            hint={card.values.length === 0 ? "Every column is shown." : undefined}
            items={card.groups}
            least={room.least}
            blank={card.groups.length < room.groups ? nextGroup(card, columns) : undefined}
            onChange={(groups) => changeFields("groups", groups)}
          >
            {(field, onChange, index) => (
              <FieldEditor
                name={isTable ? `Column ${index + 1}` : index === 0 ? "Category" : "Series"}
                isValue={false}
                problem={problemAt(`groups.${index}`)}
                {...{ field, onChange, columns, chart: card.chart }}
              />
            )}
          </ListSection>
        )}
        <ListSection
          title={room.values === 1 ? "Value" : "Values"}
          noun="value"
          hint="Add one to summarise the rows by the columns above."
          items={card.values}
          least={room.least}
          blank={card.values.length < room.values ? nextValue(card, columns) : undefined}
          onChange={(values) => changeFields("values", values)}
        >
          {(field, onChange, index) => (
            <FieldEditor
              name={`Value ${index + 1}`}
              isValue
              problem={problemAt(`values.${index}`)}
              {...{ field, onChange, columns, chart: card.chart }}
            />
          )}
        </ListSection>

        <Field label="Keep rows where" error={problemAt("condition")?.message}>
          <FormulaEditor
            value={card.condition}
            columns={columns}
            fault={problemAt("condition")}
            placeholder="Every row"
            onChange={(condition) => change({ condition })}
          />
        </Field>
        {card.chart !== "number" && (
          <div className="embeds-pair">
            <Field label="Sort by">
              <Select
                value={card.order ? card.order.field * 2 + Number(card.order.isDescending) : -1}
                options={[{ value: -1, label: "Automatic" }, ...orders]}
                onChange={(code) =>
                  change({ order: code < 0 ? null : { field: code >> 1, isDescending: code % 2 === 1 } })
                }
              />
            </Field>
            <Field label="At most">
              <NumberInput
                value={card.limit}
                min={1}
                max={1e9}
                placeholder="All"
                onChange={(limit) => change({ limit })}
              />
            </Field>
          </div>
        )}
        {(card.chart === "bar" || card.chart === "line") && card.groups.length + card.values.length > 2 && (
          <Checkbox
            label="Stacked"
            checked={card.isStacked}
            onChange={(isStacked) => change({ isStacked })}
          />
        )}
        {card.chart === "bar" && (
          <Checkbox
            label="Horizontal"
            checked={card.isHorizontal}
            onChange={(isHorizontal) => change({ isHorizontal })}
          />
        )}
      </div>

      <div className="embeds-stage card-alone">
        <CardFrame title={title}>
          <CardFace
            title={title}
            look={drawn}
            load={load}
            query={JSON.stringify(drawn)}
            revision={dataset?.version}
          />
        </CardFrame>
      </div>
    </div>
  );
}
