import type { ChannelName } from '#domain';
import type { CommissioningFinding } from './finding.js';
import type { PolarSet } from './healthy-phasors.js';

/** Supply voltage stays within a tenth of nominal, and the model may sit at the other edge. */
const VOLTAGE_FACTOR = 1.15;
/** Load swings widely, so only a gross error in all three CTs shows. */
const LOADING_RANGE = [0.1, 2] as const;
/** How much further one phase may stray from the model than the other two. */
const IMBALANCE_FACTOR = 1.6;

const USUAL_CAUSES: [number, string][] = [
  [Math.sqrt(3), 'line-to-line and phase values are mixed up'],
  [Math.SQRT2, 'peak and RMS values are mixed up'],
  [1000, 'the unit is wrong by a factor of 1000'],
];

function shown(value: number): string {
  return String(Number(value.toPrecision(3)));
}

function ratioFinding(channels: ChannelName[], ratio: number, against: string): CommissioningFinding {
  const factor = Math.max(ratio, 1 / ratio);
  const isVoltage = channels[0].startsWith('V');
  const usual = isVoltage ? USUAL_CAUSES.find(([known]) => Math.abs(factor / known - 1) < 0.07)?.[1] : undefined;
  const cause = usual ?? (ratio < 0.05 ? 'these are secondary values' : undefined);
  const reading = `${channels.join(', ')} ${channels.length > 1 ? 'read' : 'reads'} ${shown(ratio)} times ${against}`;
  return {
    problem: 'ratio',
    channels,
    message: `wrong ${isVoltage ? 'VT' : 'CT'} ratio: ${reading}${cause ? `; perhaps ${cause}` : ''}`,
  };
}

/** A channel as the record calls it, and its size as a fraction of what the model expects of it. */
export interface MeasuredRatio {
  channel: ChannelName;
  ratio: number;
}

export function ratiosOf(
  channels: readonly ChannelName[],
  from: readonly ChannelName[],
  measured: PolarSet,
  model: PolarSet,
): MeasuredRatio[] {
  return channels.map((name, index) => ({
    channel: from[index],
    ratio: (measured[from[index]]?.rms ?? 0) / (model[name]?.rms ?? 1),
  }));
}

function middle(ratios: readonly MeasuredRatio[]): number {
  return ratios.map(({ ratio }) => ratio).sort((a, b) => a - b)[ratios.length >> 1];
}

export function voltageRatioFindings(ratios: readonly MeasuredRatio[]): CommissioningFinding[] {
  const wrong = ratios.filter(({ ratio }) => Math.max(ratio, 1 / ratio) > VOLTAGE_FACTOR);
  return wrong.length === 0
    ? []
    : [
        ratioFinding(
          wrong.map(({ channel }) => channel),
          middle(wrong),
          "the model's voltage",
        ),
      ];
}

export function currentRatioFindings(ratios: readonly MeasuredRatio[], loadKnown: boolean): CommissioningFinding[] {
  const loading = middle(ratios);
  const odd =
    ratios.length === 3
      ? ratios.filter(({ ratio }) => Math.max(ratio / loading, loading / ratio) > IMBALANCE_FACTOR)
      : [];
  const findings = odd.map(({ channel, ratio }) =>
    ratioFinding([channel], ratio / loading, 'what the other phases suggest'),
  );
  if (loadKnown && (loading < LOADING_RANGE[0] || loading > LOADING_RANGE[1])) {
    findings.push(
      ratioFinding(
        ratios.map(({ channel }) => channel),
        loading,
        "the model's load current",
      ),
    );
  }
  return findings;
}
