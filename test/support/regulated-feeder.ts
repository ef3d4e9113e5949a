const regulator = (phase: number) => `
New Transformer.r${phase} phases=1 buses=[a.${phase} r.${phase}] kvs=[7.2 7.2] kvas=[5000 5000] xhl=0.1
New RegControl.r${phase} transformer=r${phase} winding=2 vreg=122 band=2 ptratio=60 ctprim=200 r=2 x=3`;

/** Three single-phase regulators with line-drop compensation, and a switched bank beyond them. */
export const REGULATED_FEEDER = `New Circuit.c basekv=12.47 pu=1.02 bus1=s r1=0.2 x1=1.5 r0=0.2 x0=1.5
New LineCode.c r1=0.3 x1=0.4 r0=0.6 x0=1.2 c1=9 c0=5 units=km
New Line.a s a c 9 units=km
${[1, 2, 3].map(regulator).join('')}
New Line.b r b c 6 units=km
New Load.a bus1=a kv=12.47 kw=900 pf=0.92 model=2
New Load.b bus1=b kv=12.47 kw=1800 pf=0.9 model=2
New Load.one phases=1 bus1=b.1 kv=7.2 kw=250 pf=0.95 model=2
New Capacitor.k bus1=b kv=12.47 kvar=900
New CapControl.k capacitor=k element=Line.b type=time
New Monitor.m Line.a 1
`;
