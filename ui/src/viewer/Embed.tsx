import { ChartColumn, Download, Table2, X } from "lucide-react";
import { Tooltip } from "radix-ui";
import { useEffect, useState } from "react";
import { CardFace, CardFrame } from "../cards/CardFace";
import type { ViewFilter } from "../cards/picking";
import { IconButton } from "../components/Button";
import { Notice } from "../components/feedback";
import type { CardData, Chart, ViewCard } from "../platform";
import { AppCard } from "./AppCard";
import { FilterBar } from "./FilterBar";
import { host } from "./hostPort";
import { ask, exportCard, filtersFor, pick, useEmbed } from "./session";

export function Embed() {
  const { view, refusal, warning, isOffline } = useEmbed();
  useEffect(() => host.notify("/v1/onAppReady", {}), []);

  if (refusal) {
    return (
      <main className="embed-refusal" role="alert">
        <h1>This cannot be shown</h1>
        <p>{refusal}</p>
      </main>
    );
  }

  const dismiss = (
    <IconButton icon={X} size="small" label="Dismiss" onClick={() => useEmbed.setState({ warning: null })} />
  );
  return (
    <Tooltip.Provider delayDuration={500} disableHoverableContent>
      <main className={view.isDashboard ? "embed" : "embed card-alone"}>
        <header className={view.isDashboard ? "embed-heading selectable" : "unseen"}>
          <h1>{view.title}</h1>
          {view.description && <p className="muted">{view.description}</p>}
        </header>
        {isOffline && <Notice tone="warning">Inlay is not answering, so this may be out of date.</Notice>}
        {warning && (
          <Notice tone="error" actions={dismiss}>
            {warning}
          </Notice>
        )}
        {view.mayFilter && <FilterBar />}
        {view.isDashboard ? (
          <div className="card-grid">
            {view.cards.map((card) => (
              <EmbeddedCard key={card.id} card={card} />
            ))}
          </div>
        ) : (
          view.cards[0] && <EmbeddedCard card={view.cards[0]} />
        )}
        {view.cards.length === 0 && <p className="muted">This dashboard has no cards.</p>}
      </main>
    </Tooltip.Provider>
  );
}

function EmbeddedCard({ card }: { card: ViewCard }) {
  if (card.chart === null) return <AppCard card={card} />;
  return <DataCard card={card} chart={card.chart} />;
}

function DataCard({ card, chart }: { card: ViewCard; chart: Chart }) {
  const { view, filters, isWaitingForHost } = useEmbed();
  const [isTabulated, setTabulated] = useState(false);
  const applied = filtersFor(filters, card.id);
  const picking = {
    picked: filters.filter(({ madeBy }) => madeBy === card.id),
    onPick: (picked: ViewFilter[]) => pick(card.id, picked),
  };

  const actions = (
    <>
      {chart !== "table" && chart !== "number" && (
        <IconButton
          icon={isTabulated ? ChartColumn : Table2}
          label={isTabulated ? "Show as chart" : "Show as table"}
          onClick={() => setTabulated(!isTabulated)}
        />
      )}
      {view.mayExport && (
        <IconButton icon={Download} label="Export as CSV" onClick={() => exportCard(card.id, card.title)} />
      )}
    </>
  );
  return (
    <CardFrame title={card.title} size={view.isDashboard ? card : undefined} actions={actions}>
      {!isWaitingForHost && (
        <CardFace
          title={card.title}
          look={{ ...card, chart }}
          load={(page) => ask<CardData>(`/cards/${card.id}`, { filters: applied, page })}
          query={JSON.stringify(applied)}
          revision={view.revision}
          isTabulated={isTabulated}
          picking={view.mayFilter ? picking : undefined}
        />
      )}
    </CardFrame>
  );
}
