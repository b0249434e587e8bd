/** The parts that pages and forms are made of. */

export * from "./Button";
export * from "./ChoiceList";
export * from "./columnTypes";
export * from "./Dialog";
export * from "./Disclosure";
export * from "./Field";
export * from "./feedback";
export * from "./format";
export * from "./grid/DataGrid";
export * from "./grid/source";
export * from "./inputs";
export * from "./layout";
export * from "./Menu";
export * from "./Popover";
export * from "./Select";
export * from "./Tooltip";
export * from "./toast";
export * from "./useLoaded";
