import { create } from "zustand";

interface Navigation {
  page: string;
  /** What the page should open on, such as a dataset's id. */
  subject?: string;
}

export const useNavigation = create<Navigation>(() => ({ page: "flows" }));

export const goTo = (page: string, subject?: string) => useNavigation.setState({ page, subject });
