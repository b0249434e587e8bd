import { X } from "lucide-react";
import { Dialog as Primitive } from "radix-ui";
import { type ReactNode, useState } from "react";
import { create } from "zustand";
import { Button, type ButtonProps } from "./Button";
import "./overlays.css";

interface DialogProps {
  title: string;
  description?: ReactNode;
  width?: number;
  /** Buttons, the main one last. A `type="submit"` button, or Enter in a field, calls `onSubmit`. */
  footer?: ReactNode;
  onSubmit?: () => void;
  onClose: () => void;
  /** No heading or padding, for a dialog that is one search list. */
  bare?: boolean;
  children?: ReactNode;
}

let focusedBeforeMenu: EventTarget | null = null;
addEventListener("focusin", ({ target }) => {
  if (target instanceof Element && !target.closest(".menu")) focusedBeforeMenu = target;
});

/** A menu is gone by the time that its dialog closes, so it cannot take the focus back. */
const focusedOutsideMenus = () =>
  document.activeElement?.closest(".menu") ? focusedBeforeMenu : document.activeElement;

/** Open for as long as it is rendered. */
export function Dialog({
  title,
  description,
  width = 460,
  footer,
  onSubmit,
  onClose,
  bare,
  children,
}: DialogProps) {
  const [opener] = useState(focusedOutsideMenus);

  function returnFocus(event: Event) {
    event.preventDefault();
    // What the dialog did may have put the focus somewhere better.
    if (document.activeElement === document.body && opener instanceof HTMLElement) opener.focus();
  }

  return (
    <Primitive.Root open onOpenChange={onClose}>
      <Primitive.Portal>
        <Primitive.Overlay className="dialog-backdrop" />
        <Primitive.Content
          className="dialog"
          style={{ width }}
          data-bare={bare || undefined}
          {...(!description && { "aria-describedby": undefined })}
          onCloseAutoFocus={returnFocus}
        >
          <form
            onSubmit={(event) => {
              event.preventDefault();
              event.stopPropagation();
              onSubmit?.();
            }}
          >
            <header hidden={bare}>
              <Primitive.Title>{title}</Primitive.Title>
              {description && (
                <Primitive.Description className="muted selectable">{description}</Primitive.Description>
              )}
            </header>
            {children && <div className="dialog-body">{children}</div>}
            {footer && <footer>{footer}</footer>}
          </form>
          {!bare && (
            <Button
              variant="quiet"
              icon={X}
              className="button-icon dialog-close"
              aria-label="Close"
              onClick={onClose}
            />
          )}
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}

interface Question<Answer extends string> {
  title: string;
  message: ReactNode;
  /** The main one last. */
  answers: readonly { value: Answer; label: string; variant?: ButtonProps["variant"] }[];
  /** The label of the button that gives no answer. */
  dismiss?: string;
}

type Waiting = Question<string> & { settle: (answer: string | undefined) => void };

const useQuestions = create<{ waiting: Waiting[] }>(() => ({ waiting: [] }));

/** Resolves to the chosen answer, or to undefined if the user dismisses the question. */
export function ask<Answer extends string>(question: Question<Answer>): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    const settle = (answer: string | undefined) => {
      useQuestions.setState(({ waiting }) => ({ waiting: waiting.slice(1) }));
      resolve(answer as Answer | undefined);
    };
    useQuestions.setState(({ waiting }) => ({ waiting: [...waiting, { ...question, settle }] }));
  });
}

/** Asks before something that cannot be undone. `action` is the button's label. */
export async function confirmDanger(title: string, message: ReactNode, action: string): Promise<boolean> {
  return (
    (await ask({ title, message, answers: [{ value: "yes", label: action, variant: "danger" }] })) === "yes"
  );
}

export function Questions() {
  const question = useQuestions(({ waiting }) => waiting[0]);
  if (!question) return null;

  const { title, message, answers, dismiss = "Cancel", settle } = question;
  const buttons = (
    <>
      <Button variant="quiet" onClick={() => settle(undefined)}>
        {dismiss}
      </Button>
      {answers.map(({ value, label, variant }) => (
        <Button key={value} variant={variant} autoFocus={variant === "primary"} onClick={() => settle(value)}>
          {label}
        </Button>
      ))}
    </>
  );
  return (
    <Dialog
      key={title}
      title={title}
      description={message}
      footer={buttons}
      onClose={() => settle(undefined)}
    />
  );
}
