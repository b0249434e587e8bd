import { Bug } from "lucide-react";
import { Component, type ReactNode } from "react";
import { Button, EmptyState, messageOf } from "../components";

/** Keeps a fault in one part of the window from blanking the rest. */
export class Boundary extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { message: messageOf(error) };
  }

  override render() {
    if (this.state.message === undefined) return this.props.children;
    const retry = <Button onClick={() => this.setState({ message: undefined })}>Try again</Button>;
    return (
      <EmptyState icon={Bug} tone="error" title="This part of Inlay failed to draw" actions={retry}>
        Your work is safe. {this.state.message}
      </EmptyState>
    );
  }
}
