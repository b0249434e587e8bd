import { toast } from "../../components";
import { clipboard } from "../../platform";

/** `what` names the text, as in "Copied the embed id." */
export async function copy(text: string, what: string) {
  await clipboard.write(text);
  toast(`Copied the ${what}.`);
}
