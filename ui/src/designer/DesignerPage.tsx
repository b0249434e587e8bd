import { useEffect, useState } from "react";
import { Splitter } from "../components";
import { listen } from "../platform";
import { Boundary } from "../shell/Boundary";
import { usePreferences } from "../shell/preferences";
import { Banners } from "./Banners";
import { Canvas } from "./canvas/Canvas";
import { takeDrop } from "./files";
import { Inspector } from "./inspector/Inspector";
import { Palette } from "./Palette";
import { PreviewPane } from "./preview/PreviewPane";
import { useReports } from "./problems";
import { StartPage } from "./StartPage";
import { TabBar } from "./TabBar";
import { TabContext } from "./tab";
import { useWorkbench } from "./workbench";
import "./designer.css";

function Splitters({ of }: { of: "inspector" | "preview" }) {
  const { inspectorWidth, previewShare } = usePreferences();
  return of === "inspector" ? (
    <Splitter
      label="Width of the settings"
      edge="left"
      size={inspectorWidth}
      min={300}
      max={innerWidth / 2}
      onResize={(inspectorWidth) => usePreferences.setState({ inspectorWidth })}
    />
  ) : (
    <Splitter
      label="Height of the preview"
      edge="top"
      size={Math.round(previewShare * innerHeight)}
      min={140}
      max={innerHeight - 220}
      onResize={(height) => usePreferences.setState({ previewShare: height / innerHeight })}
    />
  );
}

/** Keeps each tile's columns and problems up to date, without drawing its parent again as they change. */
function Checker() {
  useReports();
  return null;
}

function Designer() {
  const { showsPalette, inspectorWidth, previewShare } = usePreferences();
  return (
    <div className="designer">
      <Checker />
      <div className="designer-main">
        <div className="designer-stage">
          {showsPalette && <Palette />}
          <div className="designer-canvas">
            <Banners />
            <Boundary>
              <Canvas />
            </Boundary>
          </div>
        </div>
        <section className="preview" aria-label="Rows" style={{ height: `${previewShare * 100}vh` }}>
          <Splitters of="preview" />
          <Boundary>
            <PreviewPane />
          </Boundary>
        </section>
      </div>
      <aside className="inspector" aria-label="Settings" style={{ width: inspectorWidth }}>
        <Splitters of="inspector" />
        <Inspector />
      </aside>
    </div>
  );
}

function DropTarget() {
  const [isHovering, setHovering] = useState(false);
  useEffect(() => listen("filesHovering", setHovering), []);
  useEffect(() => listen("filesDropped", takeDrop), []);
  return (
    isHovering && (
      <div className="drop-target">
        <p>Drop data to add it as an input, or a flow to open it</p>
      </div>
    )
  );
}

export function DesignerPage() {
  const active = useWorkbench(({ active }) => active);
  return (
    <div className="page designer-page">
      <TabBar />
      <TabContext value={active}>
        {active ? <Designer key={active.getState().flow.id} /> : <StartPage />}
      </TabContext>
      <DropTarget />
    </div>
  );
}
