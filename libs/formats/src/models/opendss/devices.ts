import type { Network, ProtectiveDevice } from '#network';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { targetOf } from './monitors.js';

type Curve = NonNullable<ProtectiveDevice['curves']>[number];

const KINDS = { Fuse: 'fuse', Recloser: 'recloser', Relay: 'relay' } as const;
const MAX_SHOTS = 100;

/** The curves that OpenDSS has without being told, as it reports them: multiples of the rating, then seconds. */
const BUILT_IN_CURVES = new Map<string, [number[], number[]]>([
  [
    'a',
    [
      [1, 2.5, 4.5, 8, 14],
      [0.15, 0.07, 0.05, 0.045, 0.045],
    ],
  ],
  [
    'd',
    [
      [1, 2.5, 4.5, 8, 14],
      [6, 0.7, 0.2, 0.06, 0.02],
    ],
  ],
  [
    'tlink',
    [
      [2, 2.1, 3, 4, 6, 22, 50],
      [300, 100, 10.1, 4, 1.4, 0.1, 0.02],
    ],
  ],
  [
    'klink',
    [
      [2, 2.2, 3, 4, 6, 30],
      [300, 20, 4, 1.3, 0.41, 0.02],
    ],
  ],
  [
    'definite',
    [
      [1, 1.001, 100],
      [300, 1, 1],
    ],
  ],
  ['mod_inv', inverseTime(0.0515, 0.114, 0.02)],
  ['very_inv', inverseTime(19.61, 0.491, 2)],
  ['ext_inv', inverseTime(28.2, 0.1217, 2)],
]);

/** IEEE C37.112: t = A/(M^p - 1) + B. */
function inverseTime(a: number, b: number, p: number): [number[], number[]] {
  const multiples = [1.1, 1.3, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 20, 50, 100];
  return [multiples, multiples.map((multiple) => a / (multiple ** p - 1) + b)];
}

/** Opens what a switch control or a protective device holds open. A fuse has a state for each phase. */
export function openHeldSwitches(context: BuildContext): void {
  for (const control of ['SwtControl', ...Object.keys(KINDS)].flatMap((name) => context.circuit.inService(name))) {
    const className = control.elementClass.name;
    const state = control.last('state', 'action') ?? (className === 'SwtControl' ? control.last('normal') : undefined);
    const isOpen = state?.items().map(({ text }) => /^[ot]/i.test(text)) ?? [];
    if (!isOpen.includes(true)) continue;
    const { opened } = targetOf(control.last('switchedobj') ?? control.required('monitoredobj'), context);
    const byPhase = className === 'Fuse' && state?.property === 'state';
    opened.set(1, new Set(byPhase ? isOpen.flatMap((open, index) => (open ? index + 1 : [])) : [0]));
  }
}

/** The fuses, reclosers and relays that open a line. */
export function readDevices(network: Network, context: BuildContext): ProtectiveDevice[] {
  const lines = new Map(network.lines.map((line) => [`line.${line.name.toLowerCase()}`, line]));
  return Object.entries(KINDS).flatMap(([className, kind]) =>
    context.circuit.inService(className).flatMap((element): ProtectiveDevice[] => {
      const side = element.last('switchedobj') ? 'switched' : 'monitored';
      const line = lines.get(element.last(`${side}obj`)?.text.toLowerCase() ?? '');
      if (!line) return [];
      const terminal = element.last(`${side}term`, 'monitoredterm')?.count(2) ?? 1;
      const shots = kind === 'fuse' ? undefined : (element.last('shots')?.count(MAX_SHOTS) ?? 4);
      const bus = terminal === 1 ? line.bus1 : line.bus2;
      return [
        { name: element.name, kind, line: line.name, bus, ...settingsOf(element, context), ...(shots && { shots }) },
      ];
    }),
  );
}

/** OpenDSS's default rating is 1 A, which is no rating, so a device without one has no curves either. */
function settingsOf(
  element: Element,
  { circuit, warnings }: BuildContext,
): Pick<ProtectiveDevice, 'ratedA' | 'curves'> {
  const ratedA = element.last('ratedcurrent', 'phasetrip')?.number();
  if (!ratedA || ratedA < 0) return {};
  const delayS = (element.last('delay')?.number() ?? 0) + (element.last('breakertime')?.number() ?? 0);
  const curve = (property: string, fallback: string, dial: string): Curve[] => {
    const name = element.last(property)?.text ?? fallback;
    if (name === '' || /^none$/i.test(name)) return [];
    const own = circuit.find('TCC_Curve', name);
    const [multiples, seconds] = own
      ? ['c_array', 't_array'].map((array) => own.last(array)?.numbers() ?? [])
      : (BUILT_IN_CURVES.get(name.toLowerCase()) ?? [[], []]);
    if (multiples.length === 0 || multiples.length !== seconds.length) {
      warnings.add(element.label, 'its time-current curve is not defined, and is left out', 'none');
      return [];
    }
    const timeDial = element.last(dial)?.number() ?? 1;
    return [
      multiples.map((multiple, index) => ({ currentA: multiple * ratedA, timeS: seconds[index] * timeDial + delayS })),
    ];
  };
  const className = element.elementClass.name;
  const curves =
    className === 'Fuse'
      ? curve('fusecurve', 'tlink', '')
      : className === 'Relay'
        ? curve('phasecurve', '', 'tdphase')
        : [...curve('phasefast', 'a', 'tdphfast'), ...curve('phasedelayed', 'd', 'tdphdelayed')];
  return { ratedA, ...(curves.length > 0 && { curves }) };
}
