import { RefreshCw, Table2 } from "lucide-react";
import { Button, IconButton, plural, toast } from "../components";
import { refreshData } from "../data/polling";
import { type AppOverview, backend } from "../platform";
import { goTo } from "../shell/navigation";

export function Collections({ app: { id, collections } }: { app: AppOverview }) {
  if (collections.length === 0) return null;

  async function sync() {
    const warnings = await backend.syncCollections(id);
    refreshData();
    toast(warnings.join(" ") || "The datasets are up to date.", {
      tone: warnings.length ? "warning" : "success",
    });
  }

  return (
    <section className="apps-entries" aria-label="Collections">
      <div className="row">
        <h3 className="grow eyebrow">Collections</h3>
        {collections.some(({ isSynced }) => isSynced) && (
          <Button variant="quiet" size="small" icon={RefreshCw} onClick={sync}>
            Sync now
          </Button>
        )}
      </div>
      {collections.map(({ name, documents, datasetId }) => (
        <div key={name} className="row apps-collection">
          <span className="grow truncate">{name}</span>
          <span className="muted small">{plural(documents, "document")}</span>
          {datasetId && (
            <IconButton
              icon={Table2}
              size="small"
              label={`Show the dataset of ${name}`}
              onClick={() => goTo("data", datasetId)}
            />
          )}
        </div>
      ))}
    </section>
  );
}
