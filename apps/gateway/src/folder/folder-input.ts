import { join } from 'node:path';
import type { FolderSettings } from '#config';
import {
  InputError,
  messageOf,
  sampleCount,
  sampleTimeNs,
  type HistoryKind,
  NS_PER_MS,
  deriveId,
  BoundedMap,
  compareNs,
} from '#domain';
import { readNamedFile } from '#files';
import { type RecordBatch, readRecords, type RecordDate, asHistory, floodAmong } from '#formats';
import type { Input, InputContext } from '../inputs/input.js';
import { pause } from '../pause.js';
import type { ReportPublisher } from '../reports/report-publisher.js';
import type { FolderLedger } from './folder-ledger.js';
import { type RecordBlock, recordBlocks } from './record-blocks.js';
import { inTimeZone } from './record-time.js';
import { type RecordFiles, scanFolder, stateOf } from './scan-folder.js';
import { quarantine } from './quarantine.js';

/** A large folder is looked at less often, so that looking takes at most a tenth of the time. */
const REST_PER_SCAN = 9;
const MAX_ARRIVALS = 100_000;
const LONGEST_REASON = 500;

interface FolderContext extends InputContext {
  ledger: FolderLedger;
  reportPublisher: ReportPublisher;
  /** The folders of all the inputs. */
  watched: ReadonlySet<string>;
  /** Whose alarm an unusable file raises: the folder's feeder, or `*` where it serves several. */
  feederId: string;
}

interface PendingFile {
  /** By our own clock, since a file's time may be the relay's or a file server's. */
  firstSeenMs: number;
  tried: boolean;
}

/** Takes the records that relays leave in a folder. It polls, because network shares give no notice of changes. */
export class FolderInput implements Input {
  private pendingFiles = new Map<string, PendingFile>();
  /**
   * Bad files that could not be moved. They are tried again after a restart, which may bring a mended configuration.
   */
  private readonly refused = new Set<string>();
  /** The dates in the files that have come since the folder was last at rest, by signature. */
  private readonly arrivals = new BoundedMap<string, RecordDate[]>(MAX_ARRIVALS);
  private isOfFlood: (record: RecordDate) => boolean = () => false;

  constructor(
    private readonly settings: FolderSettings,
    private readonly context: FolderContext,
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    const { status, ledger, watched } = this.context;
    while (!signal.aborted) {
      let restMs = 1000 * this.settings.pollS;
      try {
        const startMs = performance.now();
        const found = await scanFolder(this.settings.path, watched);
        restMs = Math.max(restMs, REST_PER_SCAN * (performance.now() - startMs));
        const fresh = this.notice(found);
        await this.readDates(fresh, signal);
        for (const files of this.inOrderOfTime(fresh)) if (!signal.aborted) await this.consider(files);
        ledger.save();
        status.clear('folder');
      } catch (error) {
        status.report('folder', messageOf(error));
      }
      await pause(restMs, signal);
    }
  }

  /** Returns the files that are still to be dealt with. */
  private notice(found: readonly RecordFiles[]): RecordFiles[] {
    const { ledger } = this.context;
    const present = new Set(found.map(({ signature }) => signature));
    ledger.keepOnly(present);
    for (const signature of this.refused) if (!present.has(signature)) this.refused.delete(signature);
    const fresh = found.filter(({ signature }) => !ledger.hasFiles(signature) && !this.refused.has(signature));
    const unseen = (): PendingFile => ({ firstSeenMs: performance.now(), tried: false });
    this.pendingFiles = new Map(
      fresh.map(({ signature }) => [signature, this.pendingFiles.get(signature) ?? unseen()]),
    );
    return fresh;
  }

  /** Reads the new files once while they settle, since the first of a flood looks like a live record. */
  private async readDates(fresh: readonly RecordFiles[], signal: AbortSignal): Promise<void> {
    if (fresh.length === 0) this.arrivals.clear();
    for (const files of fresh) {
      if (signal.aborted || this.arrivals.has(files.signature)) continue;
      const { recordings } = await this.read(files);
      this.arrivals.set(
        files.signature,
        recordings.map(({ station, startNs }) => ({ station, startNs })),
      );
    }
    this.isOfFlood = floodAmong([...this.arrivals.values()].flat(), Date.now());
  }

  /** Records that are filed by relay then reach the locator fault by fault, and most faults are located only once. */
  private inOrderOfTime(fresh: readonly RecordFiles[]): RecordFiles[] {
    const startOf = ({ signature }: RecordFiles): bigint => this.arrivals.get(signature)?.at(0)?.startNs ?? 0n;
    return fresh.toSorted((a, b) => compareNs(startOf(a), startOf(b)));
  }

  private historyOf(record: RecordDate): HistoryKind | undefined {
    if (this.settings.archive) return 'archive';
    return this.isOfFlood(record) ? 'backlog' : undefined;
  }

  /** A file that does not read may only have paused in its transfer, so it gets a second try after `patienceS`. */
  private async consider(files: RecordFiles): Promise<void> {
    const { path, settleS, patienceS } = this.settings;
    const pendingFile = this.pendingFiles.get(files.signature) as PendingFile;
    const unchangedS = (performance.now() - pendingFile.firstSeenMs) / 1000;
    if (unchangedS < settleS || (pendingFile.tried && unchangedS < patienceS)) return;

    const batch = await this.read(files);
    if ((await stateOf(path, files.paths))?.signature !== files.signature) return;
    const failures = await this.take(batch, files);
    pendingFile.tried = true;
    if (failures.length === 0) this.context.ledger.addFiles(files.signature);
    else if (unchangedS >= patienceS) await this.reject(files, failures.join('\n'));
    else this.context.status.logger.info(`${failures[0]}; waiting in case it is still being written`);
  }

  private async read({ paths }: RecordFiles): Promise<RecordBatch> {
    try {
      const contents = await Promise.all(paths.map((path) => readNamedFile(join(this.settings.path, path))));
      return readRecords(contents.map(({ bytes }, index) => ({ name: paths[index], bytes })));
    } catch (error) {
      // Whatever the cause, one file must not stop those after it.
      const named = error instanceof InputError ? error : new InputError(messageOf(error), paths[0]);
      return { recordings: [], failures: [{ name: paths[0], error: named }] };
    }
  }

  /** Publishes what is usable, and returns the reasons why the rest is not. */
  private async take(batch: RecordBatch, { writtenMs }: RecordFiles): Promise<string[]> {
    const { router, status, ledger } = this.context;
    const failures = batch.failures.map(({ error }) => error.message);
    for (const recording of batch.recordings) {
      const mapped = recordBlocks(inTimeZone(recording, this.settings.timeZone), router, writtenMs);
      failures.push(...mapped.failures);
      const fresh = mapped.blocks.filter(({ part }) => !ledger.hasRecord(part.recordId));
      if (fresh.length > 0) for (const warning of mapped.warnings) status.logger.warn(warning);
      for (const block of fresh) {
        try {
          await this.publish(asHistory(block, this.historyOf(recording)));
          status.logger.info(
            `${recording.name}, of station "${recording.station}", went to monitor ${block.monitorId} on ${block.feederId}`,
          );
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          failures.push(`${recording.name}: ${error.message}`);
        }
      }
    }
    return failures;
  }

  private async publish(block: RecordBlock): Promise<void> {
    const { reportPublisher, publisher, ledger, status } = this.context;
    await reportPublisher.recallPositions(block.feederId, block.startNs, sampleTimeNs(block, sampleCount(block)));
    await publisher.publish('samples', [block]);
    ledger.addRecord(block.part.recordId);
    status.accepted(1);
    status.clear('file');
  }

  private async reject(files: RecordFiles, reason: string): Promise<void> {
    const { status, publisher, feederId } = this.context;
    const { path: folder, archive } = this.settings;
    // Before the file is moved, so that a failure here brings it up again.
    await publisher.publish('control', [
      {
        subject: 'file',
        id: deriveId(folder, files.signature),
        feederId,
        timeNs: BigInt(Date.now()) * NS_PER_MS,
        folder,
        reason: reason.split('\n')[0].slice(0, LONGEST_REASON),
        archive,
      },
    ]);
    const outcome = await quarantine(this.settings.path, files, reason).then(
      (folder) => `set aside in ${folder}`,
      (error: unknown) => {
        this.refused.add(files.signature);
        return `left where it is, since it cannot be moved (${messageOf(error)})`;
      },
    );
    status.dropped(1);
    status.report('file', `${reason.split('\n')[0]}; ${outcome}`, { alwaysLog: true });
  }
}
