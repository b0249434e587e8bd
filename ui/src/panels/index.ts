import type { Panels } from "../designer/panel";
import { AddConstantsPanel } from "./AddConstants";
import { AddFormulaPanel } from "./AddFormula";
import { AlterColumnsPanel } from "./AlterColumns";
import { AppendRowsPanel } from "./AppendRows";
import { AssertPanel } from "./Assert";
import { CalculatorPanel } from "./Calculator";
import { CombineColumnsPanel } from "./CombineColumns";
import { DateOperationsPanel } from "./DateOperations";
import { DuplicateColumnPanel } from "./DuplicateColumn";
import { DynamicUnpivotPanel } from "./DynamicUnpivot";
import { FilterRowsPanel } from "./FilterRows";
import { FixedInputPanel } from "./FixedInput";
import { GetSchemaPanel } from "./GetSchema";
import { GroupByPanel } from "./GroupBy";
import { InputPanel } from "./Input";
import { JoinDataPanel } from "./JoinData";
import { JsonExpanderPanel } from "./JsonExpander";
import { LimitPanel } from "./Limit";
import { MetaSelectPanel } from "./MetaSelect";
import { OrderPanel } from "./Order";
import { OutputPanel } from "./Output";
import { PivotPanel } from "./Pivot";
import { RankAndWindowPanel } from "./RankAndWindow";
import { RemoveDuplicatesPanel } from "./RemoveDuplicates";
import { ReplaceTextPanel } from "./ReplaceText";
import { RestoreColumnsPanel } from "./RestoreColumns";
import { SelectColumnsPanel } from "./SelectColumns";
import { SeriesPanel } from "./Series";
import { SplitColumnPanel } from "./SplitColumn";
import { SplitFilterPanel } from "./SplitFilter";
import { SplitJoinPanel } from "./SplitJoin";
import { SplitToRowsPanel } from "./SplitToRows";
import { SqlPanel } from "./Sql";
import { StoreColumnsPanel } from "./StoreColumns";
import { StringOperationsPanel } from "./StringOperations";
import { TextFormattingPanel } from "./TextFormatting";
import { UnpivotPanel } from "./Unpivot";
import { ValueMapperPanel } from "./ValueMapper";

/** The form of each tile, by Domo's name for its type. */
export const panels: Panels = {
  LoadFromVault: InputPanel,
  PublishToVault: OutputPanel,
  FixedInput: FixedInputPanel,
  ExpressionRowGenerator: SeriesPanel,
  ExpressionEvaluator: AddFormulaPanel,
  SelectValues: SelectColumnsPanel,
  Metadata: AlterColumnsPanel,
  Constant: AddConstantsPanel,
  SetValueField: DuplicateColumnPanel,
  ValueMapper: ValueMapperPanel,
  StashAction: StoreColumnsPanel,
  UnstashAction: RestoreColumnsPanel,
  Filter: FilterRowsPanel,
  SplitFilter: SplitFilterPanel,
  Unique: RemoveDuplicatesPanel,
  Order: OrderPanel,
  Limit: LimitPanel,
  InlayAssert: AssertPanel,
  MergeJoin: JoinDataPanel,
  SplitJoin: SplitJoinPanel,
  UnionAll: AppendRowsPanel,
  GroupBy: GroupByPanel,
  WindowAction: RankAndWindowPanel,
  Denormaliser: PivotPanel,
  Normalizer: UnpivotPanel,
  NormalizeAll: DynamicUnpivotPanel,
  InlaySplitToRows: SplitToRowsPanel,
  JsonExpandAction: JsonExpanderPanel,
  TextFormatting: TextFormattingPanel,
  ReplaceString: ReplaceTextPanel,
  ConcatFields: CombineColumnsPanel,
  SplitColumnAction: SplitColumnPanel,
  StringCalculator: StringOperationsPanel,
  NumericCalculator: CalculatorPanel,
  DateCalculator: DateOperationsPanel,
  SQL: SqlPanel,
  SchemaAction: GetSchemaPanel,
  MetaSelectAction: MetaSelectPanel,
};
