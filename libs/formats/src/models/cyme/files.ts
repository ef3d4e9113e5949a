import { leastBy } from '#numerics';
import { headOf } from '../identify.js';
import { baseName, type ModelFile, type ModelFolder } from '../model.js';

/** The tables that each file of an export opens with. */
const PARTS = [
  /^\[(?:NODE|HEADNODES|SECTION|SOURCE)\]/im,
  /^\[(?:CABLE|CONCENTRIC NEUTRAL CABLE|CONDUCTOR|LINE|LINE UNBALANCED|SUBSTATION|TRANSFORMER)\]/im,
  /^\[(?:CUSTOMER CLASS|LOADS|CUSTOMER LOADS)\]/im,
];

/** A file of an export with the others of its folder. Where the folder holds several exports, the likest names are taken. */
export function cymeFilesOf(file: ModelFile, folder: ModelFolder): ModelFile[] {
  const own = headOf(file);
  const others = folder.beside(file.name).map((other) => ({ name: other.name, head: headOf(other) }));
  const parts = PARTS.filter((part) => !part.test(own)).flatMap((part) => {
    const candidates = others.filter(
      ({ head }) => part.test(head) && !PARTS.some((mine) => mine.test(own) && mine.test(head)),
    );
    return leastBy(candidates, ({ name }) => -likeness(baseName(name), baseName(file.name)))?.name ?? [];
  });
  return [file, ...[...new Set(parts)].flatMap((name) => folder.find(baseName(name), file.name) ?? [])];
}

/** How many words and numbers two names share. */
function likeness(one: string, other: string): number {
  const [words, others] = [one, other].map((name) => name.toLowerCase().match(/\p{L}+|\d+/gu) ?? ([] as string[]));
  return words.filter((word) => others.includes(word)).length;
}
