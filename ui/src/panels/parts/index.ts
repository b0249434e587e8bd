/** What the tiles' forms are made of. */

export type { PanelProps } from "../../designer/panel";
export * from "./ColumnList";
export * from "./columns";
export * from "./fields";
export * from "./layout";
export * from "./OperandField";
export * from "./RowList";
export * from "./setting";
export * from "./ValueField";
