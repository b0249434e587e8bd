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
