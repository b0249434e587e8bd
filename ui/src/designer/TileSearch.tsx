import { type Choice, ChoiceList, Popover, type ScreenPoint } from "../components";
import { closeOverlay, showOverlay } from "../shell/overlay";
import { TileIcon } from "./appearance";
import { addTile, type Placement, placementBySelection } from "./building";
import { COLUMN_STEP, shifted } from "./canvas/geometry";
import { focusCanvas, isOverCanvas, pointInSight, toScreen } from "./canvas/view";
import { givesRows, offeredTiles, takesRows, tileInfo } from "./catalogue";
import { soleTile, type Tab } from "./tab";

/** What people who come from spreadsheets, SQL and other data tools look for. */
const OTHER_NAMES: Record<string, string> = {
  LoadFromVault: "import load open csv excel xlsx json parquet reader",
  PublishToVault: "export save writer",
  ExpressionEvaluator: "calculated field expression if case mutate math",
  Metadata: "cast convert drop delete",
  ValueMapper: "recode dictionary",
  Filter: "where",
  Unique: "dedupe deduplicate distinct",
  Limit: "top head sample",
  MergeJoin: "vlookup xlookup joiner",
  UnionAll: "stack concatenate",
  GroupBy: "summarize summarise total average rollup",
  WindowAction: "lag lead cumulative moving average multi-row",
  Denormaliser: "cross tab crosstab spread wider",
  Normalizer: "transpose melt gather longer",
  SplitColumnAction: "text to columns",
  InlaySplitToRows: "explode unnest",
  InlayAssert: "test validate",
};

export const tileChoices = (): Choice[] =>
  offeredTiles().map(({ kind, title, summary, category }) => ({
    value: kind,
    label: title,
    icon: <TileIcon kind={kind} />,
    keywords: `${summary} ${category} ${kind} ${OTHER_NAMES[kind] ?? ""}`,
  }));

function besideSelection(tab: Tab): ScreenPoint {
  const tile = soleTile(tab.getState());
  const beside = tile && toScreen(shifted(tile.at, COLUMN_STEP / 2, 0));
  return beside && isOverCanvas(beside) ? beside : toScreen(pointInSight(0.3, 0.12));
}

/** Asks which tile to add. Without a `placement`, the selection decides where it goes. */
export function searchForTile(tab: Tab, at = besideSelection(tab), placement?: Placement) {
  const fits = (kind: string) =>
    (!placement?.after || takesRows(kind)) && (!placement?.before || givesRows(kind));

  // What can follow the selected tile comes before what starts a new branch.
  const isFollowing = !placement && tab.getState().selection.size + Number(!!tab.getState().selectedLink) > 0;
  const rank = ({ value }: Choice) => Number(isFollowing && !takesRows(value));
  const choices = tileChoices()
    .filter(({ value }) => fits(value))
    .sort((first, second) => rank(first) - rank(second));

  function close() {
    closeOverlay();
    if (document.activeElement?.closest(".tile-search")) focusCanvas();
  }

  showOverlay(
    <Popover label="Add tile" className="tile-search" anchor={at} open onOpenChange={close}>
      <ChoiceList
        label="Search for a tile"
        choices={choices}
        height={248}
        describe={(kind) => tileInfo(kind)?.summary}
        onChoose={(kind) => {
          close();
          addTile(tab, kind, placement ?? placementBySelection(tab, kind));
        }}
      />
    </Popover>,
  );
}
