import type { TapChanger } from '#network';
import { type Complex, scale } from '#numerics';
import { quoted } from '../../text/index.js';
import type { NetworkBuilder } from '../builder/network-builder.js';
import { earthedThrough, readVectorGroup, type WindingRating, withResistance } from '../builder/windings.js';
import type { FrameRow, Frames } from './frames.js';

/** A `trafo`, with buses for hv and lv, or a `trafo3w`, with buses for hv, mv and lv. */
export function addTransformer(row: FrameRow, buses: string[], frames: Frames, builder: NetworkBuilder): void {
  const sides = buses.length === 2 ? ['hv', 'lv'] : ['hv', 'mv', 'lv'];
  const clocks = sides.map((side, index) =>
    index === 0 ? 0 : Math.round((row.number(`shift_${side}_degree`, 'shift_degree') ?? 0) / 30),
  );
  const wirings = wiringsOf(row, clocks, frames, builder);
  const tapped = sides.indexOf(row.text('tap_side') ?? '');
  const tapAt = (column: string): number =>
    1 +
    (((row.number(column, 'tap_neutral') ?? 0) - (row.number('tap_neutral') ?? 0)) *
      (row.number('tap_step_percent') ?? 0)) /
      100;
  const earthed = wirings.findLastIndex(({ neutral }) => neutral === 'solid');
  const windings = sides.map((side, index): WindingRating => ({
    bus: buses[index],
    ratedVolts: row.requiredPositive(`vn_${side}_kv`) * 1e3,
    tap: index === tapped ? tapAt('tap_pos') : 1,
    ...wirings[index],
    clock: clocks[index] || wirings[index].clock,
    ...(index === earthed && { neutral: earthedThrough(row.number('rn_ohm'), row.number('xn_ohm')) }),
  }));
  const ratings = sides.map((side) => row.requiredPositive(`sn_${side}_mva`, 'sn_mva'));
  const impedance = (infix: string): Complex =>
    withResistance(row.requiredPositive(`vk${infix}_percent`) / 100, (row.number(`vkr${infix}_percent`) ?? 0) / 100);
  // A three-winding unit's vk_hv is from hv to mv, vk_lv from hv to lv and vk_mv from mv to lv, each on the smaller rating.
  const between = (side: string, i: number, j: number): Complex =>
    scale(impedance(`_${side}`), ratings[0] / Math.min(ratings[i], ratings[j]));
  const core = withResistance((row.number('i0_percent') ?? 0) / 100, (row.number('pfe_kw') ?? 0) / 1e3 / ratings[0]);
  const [lowestTap, highestTap] = [tapAt('tap_min'), tapAt('tap_max')].sort((a, b) => a - b);
  const steps = Math.abs((row.number('tap_max') ?? 0) - (row.number('tap_min') ?? 0));
  // The taps of a distribution transformer are set by hand, once.
  const isOnLoad = tapped >= 0 && lowestTap < highestTap && (row.flag('oltc') || windings[1].ratedVolts > 1e3);
  const tapChanger: TapChanger | undefined = isOnLoad ? { winding: tapped, lowestTap, highestTap, steps } : undefined;
  builder.transformer({
    name: row.name,
    ratedVa: ratings[0] * 1e6 * (row.positive('parallel') ?? 1),
    windings,
    impedancePu: sides.length === 2 ? [impedance('')] : [between('hv', 0, 1), between('lv', 0, 2), between('mv', 1, 2)],
    zeroImpedancePu: row.positive('vk0_percent') ? impedance('0') : undefined,
    noLoadLossPu: core.re,
    magnetisingPu: core.im,
    tapChanger,
  });
}

function wiringsOf(
  row: FrameRow,
  clocks: number[],
  frames: Frames,
  builder: NetworkBuilder,
): Pick<WindingRating, 'delta' | 'neutral' | 'clock'>[] {
  const stated = row.text('vector_group') ?? frames.standardType(row).text('vector_group');
  const isShifted = clocks[1] % 2 !== 0;
  const usual =
    (isShifted ? 'D' : 'YN') +
    clocks
      .slice(1)
      .map((clock) => ((clock % 2 !== 0) === isShifted ? 'yn' : 'd'))
      .join('');
  const wirings = readVectorGroup(stated?.replaceAll(/[\s,+]/g, '') ?? usual);
  if (wirings?.length !== clocks.length) throw row.error(`the vector group ${quoted(stated ?? '')} is not known`);
  if (!row.text('vector_group')) {
    const isPrimary = row.requiredPositive('vn_mv_kv', 'vn_lv_kv') > 1;
    const origin = stated ? `its standard type's ${stated}` : usual;
    builder.warnings.add(
      `Transformer ${row.name}`,
      `it has no vector_group, so ${origin} is assumed; earth faults depend on how it is really earthed`,
      isPrimary ? 'large' : 'none',
    );
  }
  return wirings;
}
