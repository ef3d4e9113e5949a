import type { Circuit, Element } from './circuit.js';
import type { Setting } from './setting.js';

export interface WindingData {
  bus?: Setting;
  delta: boolean;
  kv: number;
  tap: number;
  resistancePercent: number;
  /** Negative when there is no earthing impedance. */
  neutralOhm: number;
  neutralReactanceOhm: number;
}

export interface TransformerData {
  phases: number;
  kva: number;
  windings: WindingData[];
  leakagePercent: number[];
  noLoadLossPercent: number;
  magnetisingPercent: number;
  /** The European vector group, in which the low side leads by 30 degrees. */
  lowSideLeads: boolean;
}

const MAX_WINDINGS = 3;
const LEAKAGE_INDEX: Record<string, number> = { xhl: 0, x12: 0, xhx: 0, xht: 1, x13: 1, xlt: 2, x23: 2, xxt: 2 };
const FOR_EACH_WINDING: Record<string, string> = { buses: 'bus', conns: 'conn', kvs: 'kv', taps: 'tap', '%rs': '%r' };

const defaultWinding = (): WindingData => ({
  delta: false,
  kv: 12.47,
  tap: 1,
  resistancePercent: 0.2,
  neutralOhm: -1,
  neutralReactanceOhm: 0,
});

/** Plays the settings of a Transformer, AutoTrans or XfmrCode in order, since `wdg` chooses what later ones mean. */
export function readTransformerData(element: Element, circuit: Circuit): TransformerData {
  let data: TransformerData = {
    phases: 3,
    kva: 1000,
    windings: [defaultWinding(), defaultWinding()],
    leakagePercent: [7, 35, 30],
    noLoadLossPercent: 0,
    magnetisingPercent: 0,
    lowSideLeads: false,
  };
  let active = 0;
  for (const setting of element.settings) {
    const { property } = setting;
    const { windings } = data;
    if (property in LEAKAGE_INDEX) data.leakagePercent[LEAKAGE_INDEX[property]] = setting.number();
    else if (property in FOR_EACH_WINDING) {
      setting
        .items()
        .slice(0, windings.length)
        .forEach((item, index) => setWinding(windings[index], FOR_EACH_WINDING[property], item));
      active = windings.length - 1;
    } else if (property === 'xfmrcode') {
      data = readTransformerData(circuit.referredTo('XfmrCode', setting), circuit);
      data.windings.forEach((winding, index) => (winding.bus = windings[index]?.bus));
      active = 0;
    } else if (property === 'windings') {
      const count = setting.count(MAX_WINDINGS);
      if (count < 2) throw setting.error('must be 2 or 3');
      data.windings = Array.from({ length: count }, (_, index) => windings[index] ?? defaultWinding());
      active = 0;
    } else if (property === 'wdg') active = setting.count(windings.length) - 1;
    else if (property === 'phases') data.phases = setting.count(3);
    // Every per-unit value is on the first winding's rating, and two windings share one.
    else if (property === 'kva' && (active === 0 || windings.length === 2)) data.kva = setting.positive();
    else if (property === 'kvas') data.kva = setting.items()[0]?.positive() ?? data.kva;
    else if (property === 'xscarray') Object.assign(data.leakagePercent, setting.numbers());
    else if (property === '%loadloss')
      windings[0].resistancePercent = windings[1].resistancePercent = setting.number() / 2;
    else if (property === '%noloadloss') data.noLoadLossPercent = setting.number();
    else if (property === '%imag') data.magnetisingPercent = setting.number();
    else if (property === 'leadlag') data.lowSideLeads = /^(le|e)/i.test(setting.text);
    else setWinding(windings[active], property, setting);
  }
  return data;
}

function setWinding(winding: WindingData, property: string, setting: Setting): void {
  if (property === 'bus') winding.bus = setting;
  // An autotransformer's series winding is seen from outside as a star.
  else if (property === 'conn') winding.delta = !/^s/i.test(setting.text) && setting.isDelta();
  else if (property === 'kv') winding.kv = setting.positive();
  else if (property === 'tap') winding.tap = setting.positive();
  else if (property === '%r') winding.resistancePercent = setting.number();
  else if (property === 'rneut') winding.neutralOhm = setting.number();
  else if (property === 'xneut') winding.neutralReactanceOhm = setting.number();
}
