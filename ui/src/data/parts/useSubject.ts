import { useEffect } from "react";
import { useNavigation } from "../../shell/navigation";

const lastSubjects = new Map<string, string>();

/** What the page was asked to show, or else what it showed when it was left. */
export function useSubject(page: string): string | undefined {
  const asked = useNavigation((navigation) => (navigation.page === page ? navigation.subject : undefined));
  useEffect(() => {
    if (asked !== undefined) lastSubjects.set(page, asked);
  }, [page, asked]);
  return asked ?? lastSubjects.get(page);
}
