import { X } from "lucide-react";
import { create } from "zustand";
import { Button } from "./Button";
import { TONE_ICONS, type Tone } from "./feedback";
import { messageOf } from "./format";

interface ToastOptions {
  tone?: Tone;
  action?: { label: string; run: () => void };
}

interface Toast extends ToastOptions {
  message: string;
}

const useToasts = create<{ toasts: Toast[] }>(() => ({ toasts: [] }));

const dismiss = (gone: Toast) =>
  useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((kept) => kept !== gone) }));

/** Errors stay until they are dismissed; the rest leave by themselves. */
export function toast(message: string, options: ToastOptions = {}) {
  const added = { message, ...options };
  useToasts.setState(({ toasts }) => ({
    toasts: [...toasts.filter((shown) => shown.message !== message).slice(-2), added],
  }));
  if (options.tone !== "error") setTimeout(() => dismiss(added), options.action ? 12_000 : 5_000);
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
