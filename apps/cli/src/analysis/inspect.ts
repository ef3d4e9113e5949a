import { InputError } from '#domain';
import { loadFeederModel, loadRecords } from '#files';
import type { Recording } from '#formats';
import { modelLines, summariseModel } from './model-summary.js';
import { printJson, printLines, printWarnings } from './output.js';
import { recordLines, summariseRecord } from './record-summary.js';

type Model = Awaited<ReturnType<typeof loadFeederModel>>;

/** A table is a waveform or a list of sections, and only its content tells which. */
async function loadTable(path: string): Promise<Recording[] | Model> {
  let notModel: InputError;
  try {
    return await loadFeederModel(path);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notModel = error;
  }
  try {
    return await loadRecords([path]);
  } catch (error) {
    if (!(error instanceof InputError) || error.reason === notModel.reason) throw error;
    throw new InputError(`neither a waveform (${error.message}) nor a table of sections (${notModel.message})`);
  }
}

function load(path: string): Promise<Recording[] | Model> {
  if (/\.dss$/i.test(path)) return loadFeederModel(path);
  return /\.(?:csv|tsv|txt)$/i.test(path) ? loadTable(path) : loadRecords([path]);
}

export async function inspect(path: string, options: { json?: boolean }): Promise<void> {
  const content = await load(path);
  if (Array.isArray(content)) {
    const records = content.map(summariseRecord);
    printWarnings(records.flatMap(({ warnings }) => warnings));
    if (options.json) printJson(records.length === 1 ? records[0] : { records });
    else printLines(records.flatMap((record) => ['', ...recordLines(record)]).slice(1));
  } else {
    const model = summariseModel(content);
    printWarnings(model.warnings);
    if (options.json) printJson(model);
    else printLines(modelLines(model));
  }
}
