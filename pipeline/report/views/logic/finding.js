// @ts-check
// Ranks what matches the words in the search box.

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** @type {<T extends {name: string, also: string}>(entries: T[]) => (query: string) => T[]} */
export function finder(entries) {
  const texts = entries.map((entry) => ({ entry, name: folded(entry.name), also: folded(entry.also) }));
  return (query) => {
    const words = folded(query).split(/\s+/).filter(Boolean);
    const whole = words.join(" ");
    // What bears the name comes before what only mentions it, such as a line that is named after its terminals.
    const rank = ({ name, also }) =>
      [
        name === whole || also === whole,
        name.startsWith(whole),
        words.every((word) => name.includes(word)),
        true,
      ].indexOf(true);
    return texts
      .filter(({ name, also }) => whole && words.every((word) => name.includes(word) || also.includes(word)))
      .toSorted((a, b) => rank(a) - rank(b))
      .map(({ entry }) => entry);
  };
}
