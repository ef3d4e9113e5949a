import type { Transformer, VoltageControl } from '#network';
import { complex } from '#numerics';
import { looksLikeRegulator, STANDARD_TAP_RANGE } from '../regulator.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { Setting } from './setting.js';

const MAX_TAP_STEPS = 1000;

/** Each transformer's RegControl. A control's `TapNum` is written to its transformer. */
export function regulatorControls({ circuit }: BuildContext): Map<Element, Element> {
  const controls = new Map<Element, Element>();
  for (const control of circuit.all('RegControl')) {
    const name = control.last('transformer')?.text ?? '';
    const transformer = circuit.find('Transformer', name) ?? circuit.find('AutoTrans', name);
    if (!transformer) continue;
    controls.set(transformer, control);
    if (control.inService && control.last('tapnum')) setTapNumber(control, transformer);
  }
  return controls;
}

/** Adds the tap changer of a transformer that has a RegControl, or that is built like a step regulator. */
export function withTapChanger(
  transformer: Transformer,
  element: Element,
  control: Element | undefined,
  context: BuildContext,
): Transformer {
  if (!control && !looksLikeRegulator(transformer)) return transformer;
  const windings = transformer.windings.length;
  const winding = control ? (control.last('tapwinding', 'winding')?.count(windings) ?? 1) - 1 : 1;
  const tapChanger = {
    winding,
    ...tapRange(element),
    ...(control?.inService && { control: voltageControl(control, transformer, context) }),
  };
  return { ...transformer, tapChanger };
}

function tapRange(transformer: Element): typeof STANDARD_TAP_RANGE {
  return {
    lowestTap: transformer.last('mintap')?.positive() ?? STANDARD_TAP_RANGE.lowestTap,
    highestTap: transformer.last('maxtap')?.positive() ?? STANDARD_TAP_RANGE.highestTap,
    steps: transformer.last('numtaps')?.count(MAX_TAP_STEPS) ?? STANDARD_TAP_RANGE.steps,
  };
}

/** The settings are volts at the relay, and R and X are volts at the CT's rated current. The fallbacks are OpenDSS's. */
function voltageControl(control: Element, { windings }: Transformer, { buses }: BuildContext): VoltageControl {
  const value = (property: string, fallback: number): number => control.last(property)?.number() ?? fallback;
  const ratio = control.last('ptratio')?.positive() ?? 60;
  const ohmPerVolt = ratio / (control.last('ctprim')?.positive() ?? 300);
  const remote = control.last('bus');
  const voltsRatio = (remote && control.last('remoteptratio')?.positive()) ?? ratio;
  // PTphase may also be "max" or "min", for which the first coil stands.
  const phase = control.last('ptphase');
  const coil = phase && /^\d/.test(phase.text) ? Math.min(phase.count(3), windings[0].coils.length) - 1 : 0;
  return {
    coil,
    targetVolts: value('vreg', 120) * voltsRatio,
    bandVolts: value('band', 3) * voltsRatio,
    lineDropOhm: remote ? complex(0) : complex(value('r', 0) * ohmPerVolt, value('x', 0) * ohmPerVolt),
    ...(remote && { bus: buses.connect(remote, 1).bus }),
  };
}

/** `TapNum` counts steps from neutral. A tap that the transformer is given later holds. */
function setTapNumber(control: Element, transformer: Element): void {
  const given = control.required('tapnum');
  if ((transformer.last('tap', 'taps')?.order ?? 0) > given.order) return;
  const { lowestTap, highestTap, steps } = tapRange(transformer);
  const tap = 1 + (given.number() * (highestTap - lowestTap)) / steps;
  const winding = control.last('tapwinding', 'winding')?.text ?? '1';
  transformer.settings.push(
    new Setting('wdg', winding, given.place, given.order),
    new Setting('tap', `${tap}`, given.place, given.order),
  );
}
