import { expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { bandPass } from '../../libs/signal/src/transient/band-pass.js';
import { waveletDetails } from '../../libs/signal/src/transient/wavelet.js';
import { PYTHON, runPython } from '../support/python.js';
import { describeWith } from '../support/requirement.js';

const SCRIPT = `
import json, sys, numpy, pywt, scipy.signal
def both(x):
    x = numpy.array(x)
    approximation, *details = pywt.wavedec(x, 'db6', mode='zero', level=3)
    sections = scipy.signal.butter(5, [50e3, 1e6], 'bandpass', fs=1e7, output='sos')
    return {'details': pywt.waverec([0 * approximation, *details], 'db6', mode='zero')[:len(x)].tolist(),
            'band': scipy.signal.sosfilt(sections, x - x[0]).tolist()}
print(json.dumps([both(x) for x in json.load(sys.stdin)]))`;

describeWith([PYTHON], 'the filters of tw-modal', () => {
  it('give the db6 details of PyWavelets and the band-pass of SciPy, at odd and even lengths', () => {
    const random = seededRandom(1);
    const signals = [512, 333].map((length) => Array.from({ length }, (_, n) => random.normal() + (n > 200 ? 9 : 2)));
    const closeTo = (values: number[]) => values.map((value) => expect.closeTo(value, 9));
    runPython(SCRIPT, signals).forEach(({ details, band }, k) => {
      expect([...waveletDetails(Float64Array.from(signals[k]), 3)]).toEqual(closeTo(details));
      expect([...bandPass(signals[k], 1e7, 50e3, 1e6)]).toEqual(closeTo(band));
    });
  });
});
