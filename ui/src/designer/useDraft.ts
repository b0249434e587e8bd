import { useState } from "react";
import type { Edit } from "../platform";
import { changeByTyping } from "./editing";
import { useTab, useTabState } from "./tab";

/**
 * A stored value as a form shows it: what the user typed, at once and exactly as typed,
 * until something other than typing changes the flow. `field` must be unique in the flow.
 */
export function useDraft<Value>(field: string, stored: Value, toEdit: (value: Value) => Edit) {
  const tab = useTab();
  const revision = useTabState(({ revision }) => revision);
  const [draft, setDraft] = useState<{ field: string; revision: number; value: Value; isSent: boolean }>();

  function type(value: Value) {
    const typed = { field, revision, value, isSent: false };
    setDraft(typed);
    changeByTyping(tab, field, toEdit(value)).then((isMade) => {
      const sent = isMade ? { ...typed, revision: tab.getState().revision, isSent: true } : undefined;
      setDraft((latest) => (latest === typed ? sent : latest));
    });
  }

  const isCurrent = draft?.field === field && (!draft.isSent || draft.revision === revision);
  return [isCurrent ? draft.value : stored, type] as const;
}
