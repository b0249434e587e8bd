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
import type { Content, Dashboard, Dataset, PlacedCard } from "../../platform";
import { iconOf, newCard, openNew, removeAt, replaceAt, useContents } from "../content";
import { DatasetDialog } from "../DatasetDialog";
import { ArrangedCard } from "./ArrangedCard";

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

  function move(from: number, to: number) {
    const moved = removeAt(cards, from);
    moved.splice(to, 0, cards[from] as PlacedCard);
    setCards(moved);
  }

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
  const columns = new Map(used.flatMap(({ columns }) => columns.map((column) => [column.name, column])));

  return (
    <>
      <div className="embeds-dashboard-settings">
        <Field label="Description">
          <TextInput
            value={dashboard.description}
            onChange={(description) => onChange({ ...dashboard, description })}
          />
        </Field>
        <Field label="Filter bar">
          <MultiSelect
            value={dashboard.filterColumns}
            options={columnChoices([...columns.values()])}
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
            Add cards, then drag their titles to order them and their corners to size them.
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
                  onResize={(resized) => setCards(replaceAt(cards, index, resized))}
                  onMove={(to) => move(index, to)}
                  onRemove={() => setCards(removeAt(cards, index))}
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
