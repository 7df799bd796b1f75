const { TAU } = require('../support/signals');

const SLOTS = 51;
const column = (valueAt) => Float64Array.from({ length: SLOTS }, (_, order) => valueAt((TAU * order) / 200));

/** The yardstick for speed: DC and 50 complex phasors at a fixed frequency, as the paper's equations give them. */
exports.plainLoop = (samples) => {
  const [re, im, gainRe, gainIm, cos, sin] = [() => 0, () => 0, () => 0.007, () => 1e-5, Math.cos, Math.sin].map(
    column,
  );
  let error = 0;
  for (let k = 0; k < samples.length; k++) {
    let estimate = 0;
    for (let i = 0; i < re.length; i++) {
      const a = re[i] + gainRe[i] * error;
      const b = im[i] + gainIm[i] * error;
      re[i] = a * cos[i] - b * sin[i];
      im[i] = a * sin[i] + b * cos[i];
      estimate += re[i];
    }
    error = samples[k] - estimate;
  }
  return error;
};
