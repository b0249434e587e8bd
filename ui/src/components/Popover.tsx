import { Popover as Primitive } from "radix-ui";
import type { ReactElement, ReactNode } from "react";
import { classes } from "./format";
import "./overlays.css";

/** A place on the screen, in CSS pixels from the page's top left. */
export interface ScreenPoint {
  x: number;
  y: number;
}

interface PopoverProps {
  label: string;
  /** The control that opens it, or the point at which it shows. */
  anchor: ReactElement | ScreenPoint;
  open?: boolean;
  onOpenChange?: (open: boolean) => void;
  align?: "start" | "center" | "end";
  className?: string;
  children: ReactNode;
}

export function Popover({
  label,
  anchor,
  open,
  onOpenChange,
  align = "start",
  className,
  children,
}: PopoverProps) {
  return (
    <Primitive.Root open={open} onOpenChange={onOpenChange}>
      {"x" in anchor ? (
        <Primitive.Anchor
          virtualRef={{ current: { getBoundingClientRect: () => DOMRect.fromRect(anchor) } }}
        />
      ) : (
        <Primitive.Trigger asChild>{anchor}</Primitive.Trigger>
      )}
      <Primitive.Portal>
        <Primitive.Content
          aria-label={label}
          className={classes("popover", className)}
          align={align}
          sideOffset={4}
          collisionPadding={8}
          // A dialog around the trigger would otherwise swallow the wheel.
          onWheel={(event) => event.stopPropagation()}
        >
          {children}
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
