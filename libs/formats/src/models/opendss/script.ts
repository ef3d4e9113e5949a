import { InputError, LimitError } from '#domain';
import { decodeText } from '../../text/index.js';
import { MODEL_LIMITS, type ModelFile, type ModelFileFinder } from '../model.js';
import type { ModelWarnings } from '../warnings.js';
import type { Circuit } from './circuit.js';
import { classNamed, indexOfAbbreviated } from './classes.js';
import { Editor } from './editor.js';
import { type Parameter, scriptLines, splitParameters } from './lexer.js';
import { evaluateNumber } from './rpn.js';
import { excerpt, Setting } from './setting.js';

const words = (list: string): string[] => list.split(/\s+/);

/** An abbreviation means the first of these that it starts. */
const COMMANDS = words(`new edit more m ~ select save show solve enable disable plot reset compile set dump open close
  redirect help quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages
  currents powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity
  classes userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce
  interpolate alignfile top rotate vdiff summary distribute di_plot comparecases yearlycurves cd visualize closedi doscmd
  estimate reconductor addbusmarker uuids guids setloadandgenkv cvrtloadshapes nodediff rephase setbusxy updatestorage
  obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers relcalc var cleanup finishtimestep
  nodelist remove calcincmatrix clearall wait solveall giscoords gis calclaplacian refine_buslevels exportoverloads
  exportvviolations zsc012 allpceatbus allpdeatbus totalpowers newactor abort clone connect disconnect _initsnap
  _solvenocontrol _samplecontrols _docontrolactions _showcontrolqueue _solvedirect _solvepflow`);
/** Commands that alter the circuit in OpenDSS. The others that are not carried out only solve or report. */
const ALTERING = new Set(
  words('allocateloads makeposseq reduce distribute reconductor setloadandgenkv rephase remove cd'),
);
const OPTIONS = words(
  'defaultbasefrequency basefrequency voltagebases loadmult cktmodel datapath earthmodel allocationfactors cfactors',
);
/** What may follow a variable that names a bus, so that variables cannot grow without end. */
const MAX_NODE_SUFFIX = 40;
const MAX_PATH_PARTS = 8;

/** Runs a script and the files that it names. Nothing is written, solved or executed. */
export class ScriptRunner {
  private readonly editor: Editor;
  private readonly running: string[] = [];
  private readonly variables = new Map<string, string>();
  private bytesRead = 0;
  private filesRead = 0;

  constructor(
    private readonly findFile: ModelFileFinder,
    private readonly warnings: ModelWarnings,
  ) {
    this.editor = new Editor(warnings);
  }

  get circuit(): Circuit {
    return this.editor.circuit;
  }

  /** @returns The file that later paths are relative to: `Compile` moves that, and `Redirect` does not. */
  run(file: ModelFile, namedAt = file.name): string {
    if (this.running.includes(file.name)) {
      throw new InputError(`Redirect cycle: ${[...this.running, file.name].join(' -> ')}`, namedAt);
    }
    if (this.running.push(file.name) > MODEL_LIMITS.redirectDepth) {
      throw new LimitError(`files are nested more than ${MODEL_LIMITS.redirectDepth} deep`, namedAt);
    }
    let base = file.name;
    for (const [line, number] of scriptLines(this.textOf(file, namedAt))) {
      const parameters = splitParameters(line).map(({ name, value }) => ({ name, value: this.expand(value) }));
      if (parameters.length > 0) base = this.execute(parameters, `${file.name}:${number}`, base);
    }
    this.running.pop();
    return base;
  }

  private execute([first, ...rest]: Parameter[], place: string, base: string): string {
    const { editor } = this;
    if (first.name !== undefined && first.name.toLowerCase() !== 'command') {
      const dot = first.name.lastIndexOf('.');
      if (dot >= 0) editor.select(first.name.slice(0, dot), place);
      editor.assign([{ name: first.name.slice(dot + 1), value: first.value }, ...rest], place);
      return base;
    }
    const command: string | undefined = COMMANDS[indexOfAbbreviated(COMMANDS, first.value)];
    const target = rest[0]?.value ?? '';
    switch (command) {
      case 'new':
        editor.create(target, place);
        editor.assign(rest.slice(1), place);
        break;
      case 'edit':
        editor.assign(rest.slice(1), place, editor.select(target, place));
        break;
      case 'more':
      case 'm':
      case '~':
        editor.assign(rest, place);
        break;
      case 'select':
        editor.select(target, place);
        break;
      case 'enable':
      case 'disable':
        this.editAll(target, [{ name: 'enabled', value: String(command === 'enable') }], place, target.endsWith('.*'));
        break;
      case 'batchedit':
        this.editAll(target, rest.slice(1), place, true);
        break;
      case 'open':
      case 'close':
        this.operate(command, rest, place);
        break;
      case 'redirect':
      case 'compile': {
        const file = this.find(target, base, place) ?? this.find(`${target}.dss`, base, place);
        if (!file) throw new InputError(`cannot find the file ${excerpt(target)}`, place);
        const moved = this.run(file, place);
        return command === 'compile' ? moved : base;
      }
      case 'buscoords':
      case 'latlongcoords':
        this.readPositions(target, command === 'latlongcoords', place, base);
        break;
      case 'setbusxy':
        this.setPosition(rest, false);
        break;
      case 'set':
      case 'solve':
        for (const option of rest) this.setOption(option, place);
        break;
      case 'var':
        for (const { name, value } of rest) if (name) this.variables.set(name.toLowerCase(), value);
        break;
      case 'clear':
      case 'clearall':
        editor.clear();
        break;
      case undefined:
        throw new InputError(`${excerpt(first.value)} is not an OpenDSS command`, place);
      default:
        if (ALTERING.has(command)) this.warnings.add(place, `the command ${command} is not carried out`, 'large');
    }
    return base;
  }

  /** A path on a drive of the machine where the model was written is looked for by its last parts. */
  private find(path: string, base: string, place: string): ModelFile | undefined {
    const found = this.findFile(path, base);
    if (found || !/^(?:[a-z]:|\\\\)/i.test(path)) return found;
    const parts = path
      .split(/[\\/]+/)
      .slice(1)
      .slice(-MAX_PATH_PARTS);
    for (const first of parts.keys()) {
      const file = this.findFile(parts.slice(first).join('/'), base);
      if (!file) continue;
      this.warnings.add(
        place,
        `${excerpt(path)} is not on this machine, so ${file.name} is read in its place`,
        'small',
      );
      return file;
    }
    return undefined;
  }

  private expand(value: string): string {
    if (!value.startsWith('@')) return value;
    const [name] = value.split('.', 1);
    return (this.variables.get(name.toLowerCase()) ?? name) + value.slice(name.length, name.length + MAX_NODE_SUFFIX);
  }

  private textOf(file: ModelFile, place: string): string {
    this.bytesRead += file.bytes.length;
    if (this.bytesRead > MODEL_LIMITS.bytes)
      throw new LimitError(`the model is over ${MODEL_LIMITS.bytes / 2 ** 20} MiB`, place);
    if (++this.filesRead > MODEL_LIMITS.fileReads)
      throw new LimitError(`the model reads more than ${MODEL_LIMITS.fileReads} files`, place);
    return decodeText(file.bytes, file.name);
  }

  private editAll(target: string, parameters: Parameter[], place: string, isPattern: boolean): void {
    if (!isPattern) return this.editor.assign(parameters, place, this.editor.select(target, place));
    const [className] = target.split('.', 1);
    // A model's own regular expression could run for ever, so only plain text with wildcards at its ends is matched.
    const pattern = /^(\^?)(?:\.?\*)?([\w-]*?)(?:\.\*|[\w-]\*(?!\$))?(\$?)$/.exec(target.slice(className.length + 1));
    if (!pattern)
      return this.warnings.add(place, 'BatchEdit is carried out only for plain text with ^, $ or .* at its ends');
    const [whole, start, text, end] = pattern;
    const matcher = new RegExp(
      `${whole.startsWith('^.*') ? '' : start}${text}${whole.endsWith('.*$') ? '' : end}`,
      'i',
    );
    const elements = this.circuit.all(classNamed(className).name);
    this.editor.spend(elements.length, place);
    for (const element of elements) if (matcher.test(element.name)) this.editor.assign(parameters, place, element);
  }

  private operate(command: 'open' | 'close', [target, terminal, conductor]: Parameter[], place: string): void {
    const { opened } = this.editor.select(target?.value ?? '', place);
    const terminalNumber = new Setting('term', terminal?.value ?? '1', place).number() || 1;
    const conductorNumber = new Setting('cond', conductor?.value ?? '0', place).number();
    const open = opened.get(terminalNumber) ?? new Set<number>();
    opened.set(terminalNumber, open);
    if (command === 'open') open.add(conductorNumber);
    else if (conductorNumber === 0) open.clear();
    else open.delete(conductorNumber);
  }

  private setOption({ name, value }: Parameter, place: string): void {
    // Shorter abbreviations belong to options that are not read.
    const option = name !== undefined && name.length >= 5 ? OPTIONS[indexOfAbbreviated(OPTIONS, name)] : undefined;
    if (option === undefined) return;
    const setting = new Setting(option, value, place);
    if (option === 'defaultbasefrequency') this.editor.defaultHz = setting.positive();
    if (option.endsWith('basefrequency')) this.circuit.frequencyHz = setting.positive();
    if (option === 'voltagebases') this.circuit.voltageBasesKv = setting.numbers();
    if (option === 'earthmodel') this.circuit.earthModel = value;
    if (option === 'loadmult') this.circuit.loadMultiplier = setting.number();
    if (option.endsWith('factors')) this.editAll('Load..*', [{ name: option.slice(0, -1), value }], place, true);
    if (option === 'datapath')
      this.warnings.add(place, 'DataPath is ignored; paths are relative to the file that names them', 'small');
    if (option === 'cktmodel' && /^p/i.test(value))
      throw setting.error('is not supported: faults need all three phases');
  }

  private readPositions(path: string, latitudeFirst: boolean, place: string, base: string): void {
    const file = this.find(path, base, place);
    if (!file)
      return this.warnings.add(
        place,
        `cannot find the coordinates ${excerpt(path)}; the map will be schematic`,
        'none',
      );
    this.circuit.geographic ||= latitudeFirst;
    for (const [line] of scriptLines(this.textOf(file, place)))
      this.setPosition(splitParameters(line.replaceAll(';', ',')), latitudeFirst);
  }

  private setPosition([bus, ...coordinates]: Parameter[], latitudeFirst: boolean): void {
    const [first, second] = coordinates.map(({ value }) => evaluateNumber(value));
    if (!Number.isFinite(first) || !Number.isFinite(second)) return;
    this.circuit.positions.set(
      bus.value.toLowerCase(),
      latitudeFirst ? { x: second, y: first } : { x: first, y: second },
    );
  }
}
