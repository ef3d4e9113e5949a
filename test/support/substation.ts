import type { Network } from '#network';
import { networkOf } from './models.js';

export const WIRE = 'units=km R1=0.3 X1=0.37 R0=0.45 X0=1.5 C1=10 C0=5';
const STAR_POINTS = { solid: 'Rneut=2', resistor: 'Rneut=40', isolated: 'Rneut=-1', resonant: 'Rneut=10 Xneut=330' };

/** A 20 kV busbar with a monitored overhead line, and a cable beside it that gives the network its capacitance. */
export function substation(earthing: keyof typeof STAR_POINTS, more = ''): Network {
  return networkOf(`Set DefaultBaseFrequency=50
    New Circuit.grid bus1=hv basekv=110 frequency=50 R1=0.5 X1=6 R0=0.5 X0=6
    New Transformer.main buses=[hv bar.1.2.3.4] conns=[delta wye] kVs=[110 20] kVAs=[25000 25000] XHL=11
    ~ wdg=2 ${STAR_POINTS[earthing]}
    New Line.own bus1=bar bus2=end length=12 ${WIRE}
    New Line.neighbour bus1=bar bus2=town length=12 units=km R1=0.2 X1=0.12 R0=1 X0=0.4 C1=250 C0=250
    New Load.end bus1=end conn=delta kV=20 kW=2000 pf=0.93
    New Load.town bus1=town conn=delta kV=20 kW=2500 pf=0.93
    New Monitor.relay element=Line.own terminal=1
    ${more}`);
}
