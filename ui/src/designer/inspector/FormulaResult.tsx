import { useState } from "react";
import { COLUMN_TYPES, TypeIcon } from "../../components";
import { backend, type FormulaSample } from "../../platform";
import { inTurn } from "../editing";
import { useTab, useTabState } from "../tab";
import { pause, task, useWork } from "../tasks";

/** The tile's own preview goes first. */
const DELAY = 80;

/** A formula's type and first values, as it is typed. */
export function FormulaResult({ tile, path, text }: { tile: string; path: string; text: string }) {
  const tab = useTab();
  const meaning = useTabState(({ meaning }) => meaning);
  const [sample, setSample] = useState<FormulaSample>();

  useWork(
    async (signal) => {
      await pause(signal, DELAY);
      const flow = await inTurn(tab, async (flow) => flow);
      // The field and the preview say what is wrong with a formula; this only has nothing to show.
      const tried = await task(signal, (task) => backend.tryFormula({ flow, task }, tile, path, text)).catch(
        () => undefined,
      );
      if (!signal.aborted) setSample(tried);
    },
    [tab, tile, path, text, meaning],
  );

  return (
    sample && (
      <output className="formula-result" aria-live="off">
        <TypeIcon type={sample.type} />
        <strong>{COLUMN_TYPES[sample.type].label}</strong>
        <span className="truncate">
          {sample.values.map((value) => (value === "" ? '""' : (value ?? "null"))).join(" · ")}
        </span>
      </output>
    )
  );
}
