import { Workflow } from "lucide-react";
import { EmptyState } from "../components";

export function DesignerPage() {
  return <EmptyState icon={Workflow} title="No flow is open" />;
}
