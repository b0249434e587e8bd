/** The colours of a chart's series and slices. */

const PALETTES = {
  light: "#4459dd #14a69b #f2a63b #e0587e #8f63e6 #3f9fe8 #7cb342 #e9783a #c25bb6 #7d879c".split(" "),
  dark: "#8494fb #3cc9bd #f4bb63 #f583a3 #b394fa #68b8f5 #9ccc65 #fa9a63 #e088d5 #98a2b8".split(" "),
};

export const MOST_COLOURS = PALETTES.light.length;

/** The place in the palette of each name that a chart has drawn. */
export type ColourPlaces = Map<string, number>;

const palette = () => PALETTES[document.documentElement.dataset.theme === "dark" ? "dark" : "light"];

/** The grey that is given out last. */
export const restColour = () => palette().at(-1);

/**
 * A name keeps its colour if it can, so that a filter does not shuffle them. New names take theirs in
 * alphabetical order, so that two viewers of the same names see the same colours.
 */
export function coloursFor(names: string[], remembered: ColourPlaces): Map<string, string | undefined> {
  const shown = new Map<string, number>();
  const taken = new Set<number>();
  const give = (name: string, place: number) => {
    shown.set(name, place);
    remembered.set(name, place);
    taken.add(place);
  };

  const sorted = [...new Set(names)].sort();
  for (const name of sorted) {
    const place = remembered.get(name);
    if (place !== undefined && place < MOST_COLOURS - 1 && !taken.has(place)) give(name, place);
  }
  let free = 0;
  for (const name of sorted.filter((name) => !shown.has(name))) {
    while (taken.has(free)) free++;
    give(name, free);
  }
  return new Map([...shown].map(([name, place]) => [name, palette()[place % MOST_COLOURS]]));
}
