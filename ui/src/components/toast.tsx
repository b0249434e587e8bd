import { X } from "lucide-react";
import { create } from "zustand";
import { Button } from "./Button";
import { TONE_ICONS, type Tone } from "./feedback";
import { messageOf } from "./format";

interface ToastOptions {
  tone?: Tone;
  /** A toast replaces the one before it on the same topic. */
  topic?: string;
  action?: { label: string; run: () => void };
}

interface Toast extends ToastOptions {
  message: string;
}

const useToasts = create<{ toasts: Toast[] }>(() => ({ toasts: [] }));

const dismiss = (gone: Toast) =>
  useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((kept) => kept !== gone) }));

/** Long enough to read an error twice, or to reach for a button. */
const lifetime = ({ tone, action }: ToastOptions) => (tone === "error" ? 30_000 : action ? 12_000 : 6_000);

export function toast(message: string, options: ToastOptions = {}) {
  const added = { message, ...options };
  useToasts.setState(({ toasts }) => ({
    toasts: [
      ...toasts
        .filter((shown) => shown.message !== message && !(shown.topic && shown.topic === options.topic))
        .slice(-2),
      added,
    ],
  }));
  setTimeout(() => dismiss(added), lifetime(options));
}

export const showError = (error: unknown) => toast(messageOf(error), { tone: "error" });

export function Toasts() {
  const toasts = useToasts(({ toasts }) => toasts);
  return (
    <div className="toasts" role="log" aria-label="Notifications">
      {toasts.map((shown) => {
        const { message, tone = "info", action } = shown;
        const Icon = TONE_ICONS[tone];
        return (
          <div key={message} className="toast" data-tone={tone}>
            <Icon aria-hidden />
            <p className="grow selectable">{message}</p>
            {action && (
              <Button
                size="small"
                onClick={() => {
                  dismiss(shown);
                  action.run();
                }}
              >
                {action.label}
              </Button>
            )}
            <Button
              variant="quiet"
              size="small"
              icon={X}
              className="button-icon"
              aria-label="Dismiss"
              onClick={() => dismiss(shown)}
            />
          </div>
        );
      })}
    </div>
  );
}
