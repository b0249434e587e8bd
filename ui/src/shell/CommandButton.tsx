import { Circle } from "lucide-react";
import { IconButton, type IconButtonProps } from "../components";
import { type Command, isEnabled, runCommand, shortcutLabel } from "./commands";

/** A command as an icon. The parent must be drawn again when the command becomes enabled or disabled. */
export function CommandButton({ command, ...rest }: { command: Command } & Partial<IconButtonProps>) {
  return (
    <IconButton
      {...rest}
      icon={command.icon ?? Circle}
      label={command.title.replace("…", "")}
      shortcut={shortcutLabel(command)}
      disabled={!isEnabled(command)}
      onClick={() => runCommand(command)}
    />
  );
}
