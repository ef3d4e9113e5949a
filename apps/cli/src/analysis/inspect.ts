import { InputError } from '#domain';
import { loadFeederModel, loadRecords, peekAtModel } from '#files';
import { describeOtherFile, isRecordFile, modelFormatOf, type Recording } from '#formats';
import { modelLines, summariseModel } from './model-summary.js';
import { printJson, printLines, printWarnings } from './output.js';
import { recordLines, summariseRecord } from './record-summary.js';

type Model = Awaited<ReturnType<typeof loadFeederModel>>;

async function loadEither(path: string, asRecord: string, asModel: string): Promise<Recording[] | Model> {
  let notRecord: InputError;
  try {
    return await loadRecords([path]);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notRecord = error;
  }
  try {
    return await loadFeederModel(path);
  } catch (error) {
    if (!(error instanceof InputError) || error.reason === notRecord.reason) throw error;
    if (error.reason.includes('COMTRADE')) throw notRecord;
    throw new InputError(`neither ${asRecord} (${notRecord.message}) nor ${asModel} (${error.message})`);
  }
}

/** A zip may hold records or a model. Any other file is known by its first bytes. */
async function load(path: string): Promise<Recording[] | Model> {
  const head = peekAtModel(path);
  const format = head && modelFormatOf(head);
  if ((format && format !== 'zip') || /\.(?:dss|xls[xm]?|ods)$/i.test(path)) return loadFeederModel(path);
  const other = head && describeOtherFile(head);
  if (!other && /\.(?:csv|tsv|txt)$/i.test(path)) return loadEither(path, 'a waveform', 'a table of sections');
  if (format === 'zip') return loadEither(path, 'records', 'a model');
  try {
    return await loadRecords([path]);
  } catch (error) {
    if (error instanceof InputError && other && !isRecordFile(path)) throw new InputError(`this is ${other}`, path);
    throw error;
  }
}

export interface InspectOptions {
  json?: boolean;
  faultLevels?: boolean;
}

export async function inspect(path: string, options: InspectOptions): Promise<void> {
  const content = await load(path);
  if (Array.isArray(content)) {
    if (options.faultLevels) throw new InputError('--fault-levels needs a model, and this is a record', path);
    const records = content.map(summariseRecord);
    printWarnings(records.flatMap(({ warnings }) => warnings));
    if (options.json) printJson(records.length === 1 ? records[0] : { records });
    else printLines(records.flatMap((record) => ['', ...recordLines(record)]).slice(1));
  } else {
    const model = summariseModel(content, options.faultLevels ?? false);
    printWarnings(model.warnings);
    if (options.json) printJson(model);
    else printLines(modelLines(model));
  }
}
