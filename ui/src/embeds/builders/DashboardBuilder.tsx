import { LayoutDashboard, Plus } from "lucide-react";
import { useState } from "react";
import {
  Button,
  ChoiceList,
  columnChoices,
  EmptyState,
  Field,
  MultiSelect,
  Popover,
  TextInput,
} from "../../components";
import { columnsOf } from "../../data/choices";
import type { Content, Dashboard, Dataset, PlacedCard } from "../../platform";
import { iconOf, newCard, openNew, useContents } from "../content";
import { DatasetDialog } from "../DatasetDialog";
import { ArrangedCard } from "./ArrangedCard";
import "./builders.css";

const NEW_CARD = 0;

interface DashboardBuilderProps {
  dashboard: Dashboard;
  datasets: Dataset[];
  /** Those that its cards read. */
  used: Dataset[];
  onChange: (dashboard: Dashboard) => void;
}

function place({ id, definition }: Content): PlacedCard {
  const isNumber = definition.kind === "card" && definition.chart === "number";
  return isNumber ? { id, width: 3, height: 2 } : { id, width: 6, height: 5 };
}

export function DashboardBuilder({ dashboard, datasets, used, onChange }: DashboardBuilderProps) {
  const contents = useContents(({ contents }) => contents) ?? [];
  const [step, setStep] = useState<"choosing" | "making">();
  const { cards } = dashboard;
  const setCards = (cards: PlacedCard[]) => onChange({ ...dashboard, cards });
  const add = (content: Content) => {
    setCards([...cards, place(content)]);
    return content;
  };

  const move = (from: number, to: number) =>
    setCards(cards.toSpliced(from, 1).toSpliced(to, 0, cards[from] as PlacedCard));

  const offered = contents.filter(
    ({ id, definition }) =>
      (definition.kind === "card" || definition.kind === "app") && !cards.some((card) => card.id === id),
  );
  const choices = [
    ...offered.map((content) => {
      const Icon = iconOf(content);
      return { value: content.id, label: content.title, icon: <Icon aria-hidden /> };
    }),
    { value: NEW_CARD, label: "New card…", icon: <Plus aria-hidden /> },
  ];

  return (
    <>
      <div className="embeds-dashboard-settings">
        <Field label="Description">
          <TextInput
            value={dashboard.description}
            placeholder="Shown under the title"
            onChange={(description) => onChange({ ...dashboard, description })}
          />
        </Field>
        <Field label="Filter bar">
          <MultiSelect
            value={dashboard.filterColumns}
            options={columnChoices(columnsOf(used))}
            placeholder="Columns that viewers are offered"
            empty="Add a card first."
            onChange={(filterColumns) => onChange({ ...dashboard, filterColumns })}
          />
        </Field>
        <Popover
          label="Cards"
          className="select-popover"
          align="end"
          anchor={<Button icon={Plus}>Add card</Button>}
          open={step === "choosing"}
          onOpenChange={(isOpen) => setStep(isOpen ? "choosing" : undefined)}
        >
          <ChoiceList
            label="Search cards"
            choices={choices}
            onChoose={(chosen) => {
              const content = offered.find(({ id }) => id === chosen);
              setStep(content ? undefined : "making");
              if (content) add(content);
            }}
          />
        </Popover>
      </div>
      <div className="embeds-stage">
        {cards.length === 0 && (
          <EmptyState icon={LayoutDashboard} title="No cards yet">
            Press Add card. Then drag a card's title to move it, or its corner to size it.
          </EmptyState>
        )}
        <div className="card-grid">
          {cards.map((placed, index) => {
            const content = contents.find(({ id }) => id === placed.id);
            return (
              content && (
                <ArrangedCard
                  key={placed.id}
                  {...{ placed, content, datasets, index }}
                  count={cards.length}
                  onResize={(resized) => setCards(cards.with(index, resized))}
                  onMove={(to) => move(index, to)}
                  onRemove={() => setCards(cards.toSpliced(index, 1))}
                />
              )
            );
          })}
        </div>
      </div>
      {step === "making" && (
        <DatasetDialog
          datasets={datasets}
          onChoose={(dataset) => openNew(newCard(dataset).then(add))}
          onClose={() => setStep(undefined)}
        />
      )}
    </>
  );
}
