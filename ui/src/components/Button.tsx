import type { LucideIcon } from "lucide-react";
import type { ComponentProps } from "react";
import { classes } from "./format";
import { Tooltip } from "./Tooltip";
import "./controls.css";

export interface ButtonProps extends ComponentProps<"button"> {
  variant?: "primary" | "secondary" | "quiet" | "danger";
  size?: "normal" | "small";
  icon?: LucideIcon;
}

export function Button({
  variant = "secondary",
  size,
  icon: Icon,
  className,
  children,
  ...rest
}: ButtonProps) {
  return (
    <button
      type="button"
      className={classes("button", className)}
      data-variant={variant}
      data-size={size}
      {...rest}
    >
      {Icon && <Icon aria-hidden />}
      {children}
    </button>
  );
}

export interface IconButtonProps extends ButtonProps {
  icon: LucideIcon;
  /** The tooltip, and the name that screen readers give. */
  label: string;
  shortcut?: string;
  tooltipSide?: ComponentProps<typeof Tooltip>["side"];
}

export function IconButton({ label, shortcut, tooltipSide, className, ...rest }: IconButtonProps) {
  return (
    <Tooltip text={label} shortcut={shortcut} side={tooltipSide}>
      <Button variant="quiet" aria-label={label} className={classes("button-icon", className)} {...rest} />
    </Tooltip>
  );
}
