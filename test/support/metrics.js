/** Metrics written by hand: a fundamental of 100, so that the RMS of a harmonic is also its percentage. */
exports.metricsWith = (
  levels,
  { time = 0, duration = 200, flagged = false, highest = 50, unit = 'V', name = 'u' } = {},
) => {
  const harmonics = Array.from({ length: highest }, (_, i) => ({
    order: i + 1,
    rms: i ? (levels[i + 1] ?? 0) : 100,
    angle: 0,
  }));
  const thd = Math.hypot(...Object.values(levels));
  const channel = {
    unit,
    rms: Math.hypot(100, thd),
    fundamental: 100,
    thd,
    harmonics: harmonics.map((harmonic) => ({ ...harmonic, percent: harmonic.rms })),
  };
  return { time, duration, frequency: 50, rocof: 0, state: 'locked', flagged, channels: { [name]: channel } };
};
