// A three-way merge of two people's changes of one text, sentence by sentence (diff3).

// Sentences and the gaps between them, which join to the text again.
const pieces = (text) => text.split(/((?<=[.!?。…]["”')]?)\s+|\s*\n\s*)/).filter(Boolean);

// For each piece of `base`, its place in `other` by their longest common subsequence, or -1.
// A gap weighs next to nothing, so that it never aligns the texts against their sentences.
function places(base, other) {
  const weight = (i, j) => (base[i] !== other[j] ? 0 : base[i].trim() ? 10000 : 1);
  const best = Array.from({ length: base.length + 1 }, () => new Uint32Array(other.length + 1));
  for (let i = base.length - 1; i >= 0; i--) {
    for (let j = other.length - 1; j >= 0; j--) best[i][j] = Math.max(best[i + 1][j], best[i][j + 1], best[i + 1][j + 1] + weight(i, j));
  }
  const found = base.map(() => -1);
  for (let i = 0, j = 0; i < base.length && j < other.length; ) {
    if (weight(i, j) && best[i][j] === best[i + 1][j + 1] + weight(i, j)) found[i++] = j++;
    else if (best[i][j] === best[i + 1][j]) i++;
    else j++;
  }
  return found;
}

export const both = (theirs, mine) => [theirs, mine].filter((each) => each.trim()).join("\n");

// Where both changed the same sentences, `resolve` is given each version and returns what is to stand.
export function merge(base, theirs, mine, resolve = both) {
  const [old, ...versions] = [base, theirs, mine].map(pieces);
  const placed = versions.map((each) => places(old, each));
  const stable = old.map((_, at) => [at, placed[0][at], placed[1][at]]).filter((each) => !each.includes(-1));
  let from = [0, 0, 0];
  let merged = "";
  for (const to of [...stable, [old, ...versions].map((each) => each.length)]) {
    const [was, other, own] = [old, ...versions].map((each, side) => each.slice(from[side], to[side]).join(""));
    if (own === was || own === other) merged += other;
    else if (other === was) merged += own;
    // Two additions in one place do not contradict each other.
    else if (!was) merged += /\s$/.test(other) || /^\s/.test(own) ? other + own : both(other, own);
    else merged += resolve(other, own);
    merged += old[to[0]] ?? "";
    from = to.map((at) => at + 1);
  }
  return merged;
}
