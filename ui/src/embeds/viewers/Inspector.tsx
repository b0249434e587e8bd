import { Table2 } from "lucide-react";
import { formatCount, Notice, plural, useLoaded } from "../../components";
import { formatMoment } from "../../data/format";
import { useSettled } from "../../data/parts";
import {
  backend,
  type Content,
  type Dataset,
  type DatasetReport,
  type GateStage,
  type TokenFacts,
} from "../../platform";
import { contentSaved } from "../content";

const STAGES: Record<GateStage, string> = {
  dataset: "After the redirect",
  policies: "After row policies",
  filters: "After filters",
  sqlFilters: "After SQL filters",
  viewerFilters: "After the viewer's filters",
};

interface InspectorProps {
  content: Content;
  request: string;
  datasets: Dataset[];
}

/** What a request would give, worked out again as it is edited. */
export function Inspector({ content, request, datasets }: InspectorProps) {
  const settled = useSettled(request);
  const { value, error } = useLoaded(
    () => contentSaved().then(() => backend.inspectRequest(content, settled)),
    [content.id, settled, datasets],
  );
  if (!value) return error && <Notice tone="error">{error}</Notice>;

  return (
    <>
      {value.refusal && (
        <Notice tone="error">
          <b>Refused, so no rows are shown.</b> {value.refusal}
        </Notice>
      )}
      {value.datasets.map((report) => (
        <Funnel key={report.name} {...report} />
      ))}
      {value.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {value.domoNotes.map((note) => (
        <Notice key={note}>{note}</Notice>
      ))}
      {value.token && <TokenDetails token={value.token} />}
    </>
  );
}

function Meter({ share, isOver }: { share: number; isOver?: boolean }) {
  return (
    <div className="embeds-meter" data-over={isOver}>
      {share > 0 && <div style={{ width: `${Math.min(share, 1) * 100}%` }} />}
    </div>
  );
}

function Funnel({ name, rows, redirectedTo, stages, isUntouched, fault }: DatasetReport) {
  const steps = [
    { label: "In the dataset", rows },
    ...stages.slice(redirectedTo ? 0 : 1).map(({ stage, rows }) => ({ label: STAGES[stage], rows })),
  ];
  const most = Math.max(1, ...steps.map((step) => step.rows));
  const left = steps.at(-1)?.rows ?? 0;

  return (
    <section className="card stack embeds-funnel" aria-label={name}>
      <h3 className="row">
        <Table2 aria-hidden />
        <span className="truncate">{redirectedTo ? `${name} → ${redirectedTo}` : name}</span>
      </h3>
      {isUntouched && (
        <div className="embeds-alarm" role="alert">
          <b>No filter touches this dataset.</b> The viewer sees all {plural(left, "row")} of “
          {redirectedTo ?? name}”.
        </div>
      )}
      <dl>
        {steps.map(({ label, rows }) => (
          <div key={label}>
            <dt className="muted">{label}</dt>
            <dd>
              <Meter share={rows / most} />
              <span>{formatCount(rows)}</span>
            </dd>
          </div>
        ))}
      </dl>
      {fault && <Notice tone="error">{fault}</Notice>}
      {!fault && !isUntouched && left === 0 && (
        <Notice tone="warning">No row is left. A filter needs values, spelled exactly as in the data.</Notice>
      )}
      {!fault && !isUntouched && left > 0 && left === stages[0]?.rows && (
        <Notice tone="warning">The filters apply, but they remove no row.</Notice>
      )}
    </section>
  );
}

export function TokenDetails({ token: { decoded, bytes, limit, expiresAt } }: { token: TokenFacts }) {
  return (
    <section className="card stack embeds-funnel" aria-label="Token">
      <h3>Token</h3>
      <dl>
        <div>
          <dt className="muted">Size</dt>
          <dd>
            <Meter share={bytes / limit} isOver={bytes > limit} />
            <span>
              {formatCount(bytes)} of {formatCount(limit)} bytes
            </span>
          </dd>
        </div>
        <div>
          <dt className="muted">Expires</dt>
          <dd>{expiresAt ? formatMoment(expiresAt) : "Never"}</dd>
        </div>
      </dl>
      <pre>{decoded}</pre>
    </section>
  );
}
