/** How each kind of tile looks. What a tile is and does comes from the catalogue in Rust. */

import {
  Archive,
  ArchiveRestore,
  ArrowDownWideNarrow,
  ArrowRightLeft,
  BetweenHorizontalEnd,
  Blend,
  Bot,
  Boxes,
  Braces,
  BrainCircuit,
  Calculator,
  CalendarClock,
  CaseSensitive,
  ChartScatter,
  Columns3,
  Columns3Cog,
  Combine,
  CopyMinus,
  CopyPlus,
  Database,
  DatabaseSearch,
  FileCode,
  FlaskConical,
  Funnel,
  HardDriveDownload,
  ListEnd,
  ListOrdered,
  ListTree,
  type LucideIcon,
  MessageSquareText,
  Pi,
  Puzzle,
  RefreshCcwDot,
  Replace,
  RotateCcwSquare,
  RotateCwSquare,
  Scissors,
  ShieldCheck,
  Sigma,
  Split,
  SquareFunction,
  SquaresExclude,
  SquareTerminal,
  Table2,
  TableColumnsSplit,
  TableProperties,
  TrendingUp,
  Trophy,
  Upload,
  WandSparkles,
} from "lucide-react";
import type { CSSProperties } from "react";
import type { Tint } from "../platform";
import { categoryColor } from "./catalogue";

const TILE_ICONS: Record<string, LucideIcon> = {
  LoadFromVault: Database,
  FixedInput: Table2,
  ExpressionRowGenerator: ListOrdered,
  PublishToVault: HardDriveDownload,
  SelectValues: Columns3,
  Metadata: Columns3Cog,
  ExpressionEvaluator: SquareFunction,
  Constant: Pi,
  SetValueField: CopyPlus,
  ValueMapper: ArrowRightLeft,
  NumericCalculator: Calculator,
  DateCalculator: CalendarClock,
  StringCalculator: Scissors,
  TextFormatting: CaseSensitive,
  ReplaceString: Replace,
  ConcatFields: Combine,
  SplitColumnAction: TableColumnsSplit,
  JsonExpandAction: Braces,
  Filter: Funnel,
  SplitFilter: Split,
  Unique: CopyMinus,
  Order: ArrowDownWideNarrow,
  Limit: ListEnd,
  MergeJoin: Blend,
  SplitJoin: SquaresExclude,
  UnionAll: BetweenHorizontalEnd,
  GroupBy: Sigma,
  WindowAction: Trophy,
  Denormaliser: RotateCwSquare,
  Normalizer: RotateCcwSquare,
  NormalizeAll: RefreshCcwDot,
  SQL: SquareTerminal,
  SchemaAction: TableProperties,
  MetaSelectAction: WandSparkles,
  StashAction: Archive,
  UnstashAction: ArchiveRestore,
  InlayAssert: ShieldCheck,
  InlaySplitToRows: ListTree,
  PythonEngineAction: FileCode,
  REngineAction: ChartScatter,
  UserDefinedAction: FlaskConical,
  MLInferenceAction: Bot,
  ModelInferenceAction: BrainCircuit,
  AIForecasting: TrendingUp,
  TextGeneration: MessageSquareText,
  PublishToWriteback: Upload,
  MakoVectorOutputAction: Boxes,
  LoadFromIce: DatabaseSearch,
};

export const tileIcon = (kind: string) => TILE_ICONS[kind] ?? Puzzle;

/** Sets `--hue`, from which the styles derive an element's fill, border and icon. */
export const hued = (color: string) => ({ "--hue": color }) as CSSProperties;

export const tintColor = (tint: Tint) => `var(--${tint.toLowerCase()})`;

/** The colours on offer. A section stores the name, and a tile the number, as Domo does. */
export const TINTS: { tint: Tint; rgb: number }[] = [
  { tint: "Blue", rgb: 0x31689b },
  { tint: "Green", rgb: 0x559e38 },
  { tint: "Yellow", rgb: 0xe0a526 },
  { tint: "Orange", rgb: 0xe8702a },
  { tint: "Red", rgb: 0xd9404a },
  { tint: "Purple", rgb: 0x8f5fc9 },
];

export const cssColor = (rgb: number) => `#${rgb.toString(16).padStart(6, "0")}`;

export function TileIcon({ kind }: { kind: string }) {
  const Icon = tileIcon(kind);
  return (
    <span className="tile-icon" style={hued(categoryColor(kind))}>
      <Icon aria-hidden />
    </span>
  );
}
