import { Dialog } from "../components";
import { closeOverlay } from "./overlay";

export function AboutDialog({ version }: { version: string }) {
  return (
    <Dialog title="About Inlay" description={`Version ${version}`} onClose={closeOverlay}>
      <p>An offline workbench for people who build on Domo.</p>
      <p>Inlay is not affiliated with Domo, Inc., and is not endorsed or supported by it.</p>
      <p className="muted">
        Copyright the Inlay authors, under the MIT or the Apache 2.0 licence, as you choose. The libraries
        that Inlay contains are credited in THIRD-PARTY-NOTICES.txt, which comes with it.
      </p>
    </Dialog>
  );
}
