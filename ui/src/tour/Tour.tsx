/** The bar that leads through the worked example, above whichever page is open. */

import { ArrowRight, Check, Sparkles, X } from "lucide-react";
import { useState } from "react";
import { create } from "zustand";
import { Button, IconButton, Spinner } from "../components";
import { useNavigation } from "../shell/navigation";
import { makeRoomForExample } from "./exampleDataset";
import { type Stop, setUpExample } from "./workedExample";
import "./tour.css";

const useTour = create<{ isSettingUp: boolean; stops?: Stop[] }>(() => ({ isSettingUp: false }));

const endTour = () => useTour.setState({ stops: undefined });

export async function startTour() {
  if (useTour.getState().isSettingUp || !(await makeRoomForExample())) return;
  useTour.setState({ isSettingUp: true, stops: undefined });
  try {
    useTour.setState({ stops: await setUpExample() });
  } finally {
    useTour.setState({ isSettingUp: false });
  }
}

export function TourInvitation() {
  return (
    <section className="tour-invitation">
      <div className="grow">
        <strong>New here? See the whole of Inlay at work</strong>
        <p className="muted">
          A flow with Meta Select, its dataset, a dashboard with two viewers, and custom apps, on made-up
          data.
        </p>
      </div>
      <Button variant="primary" icon={Sparkles} onClick={startTour}>
        Set up the worked example
      </Button>
    </section>
  );
}

function Stops({ stops }: { stops: Stop[] }) {
  const page = useNavigation(({ page }) => page);
  const current = stops.find((stop) => stop.page === page);
  const [lastVisited, setLastVisited] = useState(current);
  if (current && current !== lastVisited) setLastVisited(current);
  const next = current ? stops[stops.indexOf(current) + 1] : (lastVisited ?? stops[0]);
  return (
    <>
      <nav aria-label="Parts of the example">
        {stops.map((stop) => (
          <Button
            key={stop.title}
            variant="quiet"
            size="small"
            aria-current={stop === current && "step"}
            onClick={() => stop.show()}
          >
            {stop.title}
          </Button>
        ))}
      </nav>
      <p className="grow" role="status">
        {current?.text ?? "The example has nothing on this page."}
      </p>
      {current?.action && (
        <Button variant="primary" size="small" onClick={current.action.run}>
          {current.action.label}
        </Button>
      )}
      <Button
        variant={current?.action ? "secondary" : "primary"}
        size="small"
        icon={next ? ArrowRight : Check}
        onClick={() => (next ? next.show() : endTour())}
      >
        {next ? `${current ? "Next" : "Back to"}: ${next.title}` : "Finish"}
      </Button>
      <IconButton label="Close the guide" icon={X} size="small" onClick={endTour} />
    </>
  );
}

export function Tour() {
  const { isSettingUp, stops } = useTour();
  if (!isSettingUp && !stops) return null;
  return (
    <aside className="tour" aria-label="Worked example">
      {stops ? <Stops stops={stops} /> : <Spinner label="Setting up the worked example" />}
      {!stops && <p>Setting up the worked example…</p>}
    </aside>
  );
}
