import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import "./feedback.css";

export type Tone = "info" | "success" | "warning" | "error";

export const TONE_ICONS: Record<Tone, LucideIcon> = {
  info: Info,
  success: CircleCheck,
  warning: TriangleAlert,
  error: CircleAlert,
};

interface NoticeProps {
  tone?: Tone;
  /** Buttons at the end. */
  actions?: ReactNode;
  children: ReactNode;
}

export function Notice({ tone = "info", actions, children }: NoticeProps) {
  const Icon = TONE_ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === "error" ? "alert" : "status"}>
      <Icon aria-hidden />
      <div className="grow selectable">{children}</div>
      {actions && <div className="notice-actions">{actions}</div>}
    </div>
  );
}

export function Badge({ tone, children }: { tone?: Tone; children: ReactNode }) {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  tone?: Tone;
  /** What to do about it. */
  children?: ReactNode;
  actions?: ReactNode;
}

export function EmptyState({ icon: Icon, title, tone, children, actions }: EmptyStateProps) {
  return (
    <div className="empty-state">
      <span className="empty-state-icon" data-tone={tone}>
        <Icon aria-hidden />
      </span>
      <h2>{title}</h2>
      {children && <p className="muted selectable">{children}</p>}
      {actions && <div className="row">{actions}</div>}
    </div>
  );
}

export function Spinner({ label = "Working" }: { label?: string }) {
  return <span className="spinner" role="img" aria-label={label} />;
}

/** `fraction` runs from 0 to 1. */
export function ProgressBar({ label, fraction }: { label: string; fraction: number }) {
  const percent = Math.round(fraction * 100);
  return (
    <div className="progress" role="progressbar" aria-label={label} aria-valuenow={percent}>
      <div style={{ width: `${percent}%` }} />
    </div>
  );
}
