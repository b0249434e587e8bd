import { useState } from "react";
import { type Choice, ChoiceList, Dialog } from "../components";
import { type Command, type CommandMenu, commandsOf, isEnabled, runCommand, shortcutLabel } from "./commands";
import { closeOverlay } from "./overlay";

export function CommandPalette({ menus }: { menus: CommandMenu[] }) {
  const [choices] = useState<Choice<Command>[]>(() =>
    menus.flatMap((menu) =>
      commandsOf([menu])
        .filter((command) => isEnabled(command) && command.id !== "commands")
        .map((command) => ({
          value: command,
          label: command.title,
          detail: menu.title,
          icon: command.icon ? <command.icon className="muted" aria-hidden /> : <span className="lucide" />,
          trailing: shortcutLabel(command),
        })),
    ),
  );

  function choose(command: Command) {
    closeOverlay();
    // The focus must be back where it was before the command looks at it or moves it.
    setTimeout(() => runCommand(command));
  }

  return (
    <Dialog title="Commands" width={560} bare onClose={closeOverlay}>
      <ChoiceList label="Search commands" choices={choices} height={368} onChoose={choose} />
    </Dialog>
  );
}

export function ShortcutSheet({ menus }: { menus: CommandMenu[] }) {
  const sections = menus.map((menu) => ({
    title: menu.title,
    entries: commandsOf([menu]).filter(({ shortcuts }) => shortcuts),
  }));

  return (
    <Dialog title="Keyboard shortcuts" width={860} onClose={closeOverlay}>
      <div className="shortcuts">
        {sections.map(({ title, entries }) => (
          <section key={title}>
            <h3 className="eyebrow">{title}</h3>
            {entries.map((command) => (
              <p key={command.id} className="row">
                <span className="grow truncate">{command.title.replace("…", "")}</span>
                <kbd className="key">{shortcutLabel(command)}</kbd>
              </p>
            ))}
          </section>
        ))}
      </div>
    </Dialog>
  );
}
