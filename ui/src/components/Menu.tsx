import { Check, ChevronRight, type LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import type { ReactElement } from "react";
import { createPortal } from "react-dom";
import type { ScreenPoint } from "./Popover";
import "./overlays.css";

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  /** A colour to show in place of an icon. */
  swatch?: string;
  shortcut?: string;
  checked?: boolean;
  disabled?: boolean;
  danger?: boolean;
  onSelect?: () => void;
  /** A submenu. */
  items?: MenuItems;
}

/** Falsy entries are skipped, so that one can be written `condition && {…}`. */
export type MenuItems = readonly (MenuItem | { heading: string } | "separator" | false | null | undefined)[];

function Entries({ items }: { items: MenuItems }) {
  return items.map((item, index) => {
    if (!item) return null;
    if (item === "separator") return <DropdownMenu.Separator key={index} className="menu-separator" />;

    if ("heading" in item)
      return (
        <DropdownMenu.Label key={index} className="menu-heading eyebrow">
          {item.heading}
        </DropdownMenu.Label>
      );

    const { label, icon: Icon, swatch, shortcut, checked, disabled, danger, onSelect } = item;
    const face = (
      <>
        {Icon ? (
          <Icon aria-hidden />
        ) : (
          <span className="lucide menu-swatch" style={{ backgroundColor: swatch }} />
        )}
        <span className="grow truncate">{label}</span>
      </>
    );
    return item.items ? (
      <DropdownMenu.Sub key={index}>
        <DropdownMenu.SubTrigger className="menu-item" aria-label={label} disabled={disabled}>
          {face}
          <ChevronRight aria-hidden />
        </DropdownMenu.SubTrigger>
        <DropdownMenu.Portal>
          <DropdownMenu.SubContent className="popover menu" collisionPadding={8}>
            <Entries items={item.items} />
          </DropdownMenu.SubContent>
        </DropdownMenu.Portal>
      </DropdownMenu.Sub>
    ) : (
      <DropdownMenu.Item
        key={index}
        className="menu-item"
        aria-label={label}
        data-danger={danger || undefined}
        disabled={disabled}
        onSelect={onSelect}
      >
        {face}
        {shortcut && <kbd>{shortcut}</kbd>}
        {checked && <Check aria-hidden />}
      </DropdownMenu.Item>
    );
  });
}

function Content({ items, ...rest }: { items: MenuItems } & DropdownMenu.DropdownMenuContentProps) {
  return (
    <DropdownMenu.Portal>
      <DropdownMenu.Content className="popover menu" sideOffset={4} collisionPadding={8} {...rest}>
        <Entries items={items} />
      </DropdownMenu.Content>
    </DropdownMenu.Portal>
  );
}

interface MenuProps {
  items: MenuItems;
  align?: "start" | "end";
  /** The button that opens it. */
  children: ReactElement;
}

export function Menu({ items, align = "end", children }: MenuProps) {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>{children}</DropdownMenu.Trigger>
      <Content items={items} align={align} />
    </DropdownMenu.Root>
  );
}

interface ContextMenuProps {
  at: ScreenPoint;
  items: MenuItems;
  onClose: () => void;
  /** Moves the focus to where it belongs once the menu has gone. */
  returnFocus: () => void;
}

/** A menu that is open at a point for as long as it is rendered. */
export function ContextMenu({ at, items, onClose, returnFocus }: ContextMenuProps) {
  function close() {
    onClose();
    // A dialog that an item opened has the focus and takes it back, which would ask the menu to close again.
    if (document.activeElement?.closest(".menu")) returnFocus();
  }

  return (
    <DropdownMenu.Root open modal={false} onOpenChange={close}>
      {createPortal(
        <DropdownMenu.Trigger
          aria-label="Actions"
          tabIndex={-1}
          style={{ position: "fixed", left: at.x, top: at.y }}
        />,
        document.body,
      )}
      <Content items={items} align="start" onCloseAutoFocus={(event) => event.preventDefault()} />
    </DropdownMenu.Root>
  );
}
