// The order of a class's properties is part of the format: it gives meaning to positional values and abbreviations.
const PROPERTIES: Record<string, string> = {
  Vsource: `bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype
    sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal spectrum basefreq
    enabled like`,
  Isource: `bus1 amps angle frequency phases scantype sequence yearly daily duty bus2 spectrum basefreq enabled
    like`,
  Line: `bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry
    units spacing wires earthmodel cncables tscables b1 b0 seasons ratings linetype normamps emergamps
    faultrate pctperm repair basefreq enabled like`,
  LineCode: `nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps faultrate
    pctperm repair kron rg xg rho neutral b1 b0 seasons ratings linetype like`,
  LineGeometry: `nconds nphases cond wire x h units normamps emergamps reduce spacing wires cncable tscable cncables
    tscables seasons ratings linetype like`,
  LineSpacing: `nconds nphases x h units like`,
  WireData: `rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons ratings capradius like`,
  CNData: `k diastrand gmrstrand rstrand epsr inslayer diains diacable rdc rac runits gmrac gmrunits radius
    radunits normamps emergamps diam seasons ratings capradius like`,
  TSData: `diashield tapelayer tapelap epsr inslayer diains diacable rdc rac runits gmrac gmrunits radius
    radunits normamps emergamps diam seasons ratings capradius like`,
  Transformer: `phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt
    xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap
    numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 leadlag wdgcurrents core
    rdcohms seasons ratings normamps emergamps faultrate pctperm repair basefreq enabled like`,
  XfmrCode: `phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt xscarray thermal
    n m flrise hsrise %loadloss %noloadloss normhkva emerghkva maxtap mintap numtaps %imag ppm_antifloat
    %rs x12 x13 x23 rdcohms seasons ratings like`,
  AutoTrans: `phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht xxt
    xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap
    numtaps subname %imag ppm_antifloat %rs bank xrconst leadlag wdgcurrents normamps emergamps
    faultrate pctperm repair basefreq enabled like`,
  Load: `phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu
    vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor
    cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm xrharm spectrum basefreq enabled like`,
  Capacitor: `bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states normamps emergamps faultrate
    pctperm repair basefreq enabled like`,
  Reactor: `bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh normamps
    emergamps faultrate pctperm repair basefreq enabled like`,
  Generator: `phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode dispvalue conn status class
    vpu maxkvar minkvar pvfactor forceon kva mva xd xdp xdpp h d usermodel userdata shaftmodel shaftdata
    dutystart debugtrace balanced xrdp usefuel fuelkwh %fuel %reserve refuel dynamiceq dynout spectrum
    basefreq enabled like`,
  PVSystem: `phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout effcurve p-tcurve
    %r %x model vminpu vmaxpu balanced limitcurrent yearly daily duty tyearly tdaily tduty class
    usermodel userdata debugtrace varfollowinverter dutystart wattpriority pfpriority %pminnovars
    %pminkvarmax kvarmax kvarmaxabs kvdc kp pitol safevoltage safemode dynamiceq dynout controlmode
    amplimit amplimitgain spectrum basefreq enabled like`,
  Storage: `phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve varfollowinverter kvarmax kvarmaxabs
    wattpriority pfpriority %pminnovars %pminkvarmax kwrated %kwrated kwhrated kwhstored %stored
    %reserve state %discharge %charge %effcharge %effdischarge %idlingkw %idlingkvar %r %x model vminpu
    vmaxpu balanced limitcurrent yearly daily duty dispmode dischargetrigger chargetrigger
    timechargetrig class dynadll dynadata usermodel userdata debugtrace kvdc kp pitol safevoltage
    safemode dynamiceq dynout controlmode amplimit amplimitgain spectrum basefreq enabled like`,
  Monitor: `element terminal mode action residual vipolar ppolar basefreq enabled like`,
  EnergyMeter: `element terminal action option kvanormal kvaemerg peakcurrent zonelist localonly mask losses
    linelosses xfmrlosses seqlosses 3phaselosses vbaselosses phasevoltagereport int_rate int_duration
    saifi saifikw saidi caidi custinterrupts basefreq enabled like`,
  SwtControl: `switchedobj switchedterm action lock delay normal state reset basefreq enabled like`,
  RegControl: `transformer winding vreg band ptratio ctprim r x bus delay reversible revvreg revband revr revx
    tapdelay debugtrace maxtapchange inversetime tapwinding vlimit ptphase revthreshold revdelay
    revneutral eventlog remoteptratio tapnum reset ldc_z rev_z cogen basefreq enabled like`,
  CapControl: `element terminal capacitor type ptratio ctratio onsetting offsetting delay voltoverride vmax vmin
    delayoff deadtime ctphase ptphase vbus eventlog usermodel userdata pctminkvar reset controlsignal basefreq
    enabled like`,
  TCC_Curve: `npts c_array t_array like`,
  Fuse: `monitoredobj monitoredterm switchedobj switchedterm fusecurve ratedcurrent delay action normal state
    basefreq enabled like`,
  Recloser: `monitoredobj monitoredterm switchedobj switchedterm numfast phasefast phasedelayed groundfast
    grounddelayed phasetrip groundtrip phaseinst groundinst reset shots recloseintervals delay action tdphfast
    tdgrfast tdphdelayed tdgrdelayed normal state basefreq enabled like`,
  Relay: `monitoredobj monitoredterm switchedobj switchedterm type phasecurve groundcurve phasetrip groundtrip
    tdphase tdground phaseinst groundinst reset shots recloseintervals delay overvoltcurve undervoltcurve kvbase
    47%pickup 46baseamps 46%pickup 46isqt variable overtrip undertrip breakertime action z1mag z1ang z0mag z0ang
    mphase mground eventlog debugtrace distreverse normal state doc_tiltanglelow doc_tiltanglehigh
    doc_tripsettinglow doc_tripsettinghigh doc_tripsettingmag doc_delayinner doc_phasecurveinner
    doc_phasetripinner doc_tdphaseinner doc_p1blocking basefreq enabled like`,
};

/** Classes that leave the network's impedances as they are. */
const WITHOUT_BEARING = new Set(
  `loadshape growthshape tshape priceshape xycurve spectrum sensor invcontrol
  expcontrol storagecontroller gendispatcher upfccontrol espvlcontrol fmonitor dynamicexp`.split(/\s+/),
);

export interface ElementClass {
  name: string;
  /** Empty for a class that is not read. */
  properties: readonly string[];
}

const CLASSES = new Map(
  Object.entries(PROPERTIES).map(([name, list]) => [name.toLowerCase(), { name, properties: list.split(/\s+/) }]),
);

export function classNamed(name: string): ElementClass {
  return CLASSES.get(name.toLowerCase()) ?? { name: name.toLowerCase(), properties: [] };
}

export function hasNoBearing(elementClass: ElementClass): boolean {
  return WITHOUT_BEARING.has(elementClass.name);
}

/** The exact name, or else the first that starts so. -1 when there is none. */
export function indexOfAbbreviated(names: readonly string[], written: string): number {
  const lower = written.toLowerCase();
  const exact = names.indexOf(lower);
  return exact >= 0 || lower === '' ? exact : names.findIndex((name) => name.startsWith(lower));
}
