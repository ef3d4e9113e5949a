import { headOf } from '../identify.js';
import { baseName, type ModelFile, type ModelFolder } from '../model.js';

interface Profile {
  name: string;
  id?: string;
  dependsOn: string[];
  /** Many unrelated models depend on one boundary set. */
  isBoundary: boolean;
}

function profileOf(file: ModelFile): Profile {
  const [header = ''] = /FullModel [^]*?FullModel>/.exec(headOf(file)) ?? [];
  return {
    name: file.name,
    id: /about="([^"]*)"/.exec(header)?.[1],
    dependsOn: [...header.matchAll(/DependentOn [^>"]*"([^"]*)"/g)].map(([, id]) => id),
    isBoundary: /profile>[^<]*Boundary/.test(header),
  };
}

/** A file with the profiles in its folder that it depends on, and those that depend on them. The depended on come first. */
export function cimFilesOf(file: ModelFile, folder: ModelFolder): ModelFile[] {
  const own = profileOf(file);
  if (own.id === undefined) return [file];
  const others = folder
    .beside(file.name)
    .map(profileOf)
    .filter(({ id }) => id !== undefined && id !== own.id);
  const [before, after] = [new Set([own]), new Set<Profile>()];
  for (const { dependsOn } of before)
    for (const other of others) if (dependsOn.includes(other.id ?? '')) before.add(other);
  const bases = new Set([...before].filter(({ isBoundary }) => !isBoundary));
  for (const { id = '' } of bases) {
    for (const other of others.filter((one) => one.dependsOn.includes(id) && !before.has(one))) {
      bases.add(other);
      after.add(other);
    }
  }
  return [...[...before].reverse(), ...after].flatMap((profile) =>
    profile === own ? file : (folder.find(baseName(profile.name), file.name) ?? []),
  );
}
