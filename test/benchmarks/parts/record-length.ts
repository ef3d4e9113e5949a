import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SampleBlock } from '#domain';
import { writeComtrade } from '#formats';
import { ROOT } from '../../support/cache.js';
import { processFolder } from '../../support/processes.js';
import { IEEE_34, faultScenes, recordOf } from '../feeder.js';
import { type Figures, ensure } from '../part.js';

const LONG_S = 100;
/** Makes a process say what it used, as its last words. */
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

function locate(record: SampleBlock): { cpuS: number; peakMb: number } {
  const folder = processFolder();
  const files = writeComtrade(record, { station: record.monitorId, nominalHz: 60 });
  for (const [extension, bytes] of Object.entries(files)) writeFileSync(join(folder, `record.${extension}`), bytes);
  const command = ['locate', '--json', '--feeder', IEEE_34, join(folder, 'record.cfg')];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_USAGE, join(ROOT, 'dist/apps/cli/src/main.js'), ...command],
    { encoding: 'utf8' },
  );
  ensure(status === 0 && JSON.parse(stdout).events[0]?.location, `the fault was not located: ${stderr}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr.trim().split('\n').at(-1)!);
  return { cpuS: (usage.userCPUTime + usage.systemCPUTime) / 1e6, peakMb: (usage.maxRSS * 1024) / 1e6 };
}

export default function measure(): Figures {
  const [scene] = faultScenes(1);
  const [short, long] = [LONG_S / 10, LONG_S].map((seconds) => locate(recordOf(seconds, scene)));
  return {
    longRecordCpuS: long.cpuS,
    longRecordPeakMb: long.peakMb,
    tenfoldRecordTime: long.cpuS / short.cpuS,
    tenfoldRecordMemory: long.peakMb / short.peakMb,
  };
}
