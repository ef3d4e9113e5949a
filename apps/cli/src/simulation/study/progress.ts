const BAR_CELLS = 30;
const LINES_IN_A_LOG = 10;

/** A bar on a terminal, and a few plain lines anywhere else. */
export function progressBar(total: number, stream: NodeJS.WriteStream = process.stderr): (done: number) => void {
  const startMs = performance.now();
  return (done) => {
    const leftS = Math.ceil(((performance.now() - startMs) * (total - done)) / (1000 * done));
    const filled = Math.floor((BAR_CELLS * done) / total);
    const text = `[${'#'.repeat(filled).padEnd(BAR_CELLS, '.')}] ${done} of ${total} faults, ${leftS} s left`;
    if (stream.isTTY) stream.write(`\r\u001b[K${done < total ? text : ''}`);
    else if (done % Math.ceil(total / LINES_IN_A_LOG) === 0) stream.write(`${text}\n`);
  };
}
