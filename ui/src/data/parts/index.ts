/** What the Data, Embeds, Apps and People pages have in common. */

export * from "./copy";
export * from "./FormDialog";
export * from "./Heading";
export * from "./Listing";
export * from "./SearchedList";
export * from "./useSettled";
export * from "./useSubject";
