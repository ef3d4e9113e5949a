import { consoleUrl, sendTestAlert } from '#apps/console';
import { loadConfig } from '#config';
import { InputError } from '#domain';
import { printable } from '#formats';

export async function testAlert(name: string | undefined, file = process.env.FAULTLINE_CONFIG): Promise<void> {
  if (!file) throw new InputError('give --config FILE');
  const config = await loadConfig(file);
  const results = await sendTestAlert(config.alerts, `${consoleUrl(config)}/`, name);
  for (const { channel, failure } of results) {
    process.stdout.write(`${channel}: ${failure === undefined ? 'delivered' : `failed: ${printable(failure)}`}\n`);
  }
  const failed = results.filter(({ failure }) => failure !== undefined).length;
  if (failed > 0) throw new Error(`${failed} of ${results.length} channels did not take the test alert`);
}
