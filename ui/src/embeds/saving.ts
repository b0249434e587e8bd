import { showError } from "../components";

/** Saves each change at once. While one is being written, only the newest of each thing's later changes is kept. */
export function saver<Thing extends { id: number }>(save: (thing: Thing) => Promise<unknown>) {
  const waiting = new Map<number, Thing>();
  let writing: Promise<void> | undefined;

  async function write() {
    for (const [id, thing] of waiting) {
      waiting.delete(id);
      await save(thing).catch(showError);
    }
    writing = undefined;
  }

  return {
    save(thing: Thing) {
      waiting.set(thing.id, thing);
      writing ??= write();
    },
    /** Resolves when every change so far is in the workspace. */
    saved: async () => writing,
  };
}
