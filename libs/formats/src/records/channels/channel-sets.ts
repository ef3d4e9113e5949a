import type { DescribedChannel } from './described-channel.js';
import { channelRoles, type ChannelRole } from './channel-roles.js';
import type { Quantity } from './units.js';

/** The channels of one voltage or current transformer, each role at most once. */
export type ChannelSet = ChannelRole[];

export function isResidual({ role }: Pick<ChannelRole, 'role'>): boolean {
  return role.endsWith('N');
}

function lacks(set: ChannelSet, { role }: ChannelRole): boolean {
  return !set.some((member) => member.role === role);
}

/** Splits at each role that comes again. */
function inRuns(roles: ChannelRole[]): ChannelSet[] {
  const sets: ChannelSet[] = [];
  for (const role of roles) {
    const last = sets.at(-1);
    if (last && lacks(last, role)) last.push(role);
    else sets.push([role]);
  }
  return sets;
}

/** Groups by name where names repeat from phase to phase, and otherwise by order. */
export function channelSets(channels: readonly DescribedChannel[], quantity: Quantity): ChannelSet[] {
  const roles = channelRoles(channels).filter(({ role }) => role.startsWith(quantity));
  const byStem = new Map<string, ChannelRole[]>();
  for (const role of roles.filter((found) => !isResidual(found))) {
    byStem.set(role.stem, [...(byStem.get(role.stem) ?? []), role]);
  }
  const groups = [...byStem.values()];
  const sets = [
    ...groups.filter((group) => group.length > 2).flatMap(inRuns),
    ...inRuns(
      groups
        .filter((group) => group.length <= 2)
        .flat()
        .sort((a, b) => a.index - b.index),
    ),
  ];
  sets.sort((a, b) => a[0].index - b[0].index);
  for (const residual of roles.filter(isResidual)) {
    const owner = sets.findLast((set) => set[0].index < residual.index) ?? sets.at(0);
    if (!owner) sets.push([residual]);
    else if (lacks(owner, residual)) owner.push(residual);
  }
  return sets;
}
